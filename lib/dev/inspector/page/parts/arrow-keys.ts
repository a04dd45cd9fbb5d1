/** Lets the arrow keys, Home and End move the focus among a container's items. Gives the item that it moved to. */
export function moveFocus(event: KeyboardEvent, selector: string, axis: "row" | "column"): HTMLElement | undefined {
  if (event.altKey || event.ctrlKey || event.metaKey) return undefined;
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>(selector)];
  const at = items.indexOf(event.target as HTMLElement);
  const [back, forward] = axis === "row" ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"];
  const targets: Record<string, number> = { [back]: at - 1, [forward]: at + 1, Home: 0, End: items.length - 1 };
  const target = targets[event.key];
  if (at < 0 || target === undefined) return undefined;
  event.preventDefault();
  items[target]?.focus();
  return items[target];
}
