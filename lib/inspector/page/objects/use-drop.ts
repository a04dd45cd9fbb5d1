import { useLayoutEffect, useState } from "preact/hooks";

/** Takes files that are dropped anywhere on the page. Says whether some are being held over it. */
export function useDrop(onDrop: (files: File[]) => void): boolean {
  const [held, setHeld] = useState(false);
  useLayoutEffect(() => {
    function handle(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setHeld(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type === "drop") onDrop([...event.dataTransfer.files]);
    }
    const controller = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, handle, { signal: controller.signal });
    }
    return () => controller.abort();
  }, [onDrop]);
  return held;
}
