/** When work must stop, so that enough of the available time is left to send an error. */
export function deadlineWithin(availableMs: number): number {
  return Date.now() + availableMs - Math.min(2000, availableMs / 4);
}
