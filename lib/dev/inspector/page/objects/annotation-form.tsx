import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Annotation } from "../../api.ts";
import { formatSize } from "../parts/format.ts";

interface Props {
  /** Absent in the form that adds one. */
  stored?: Annotation;
  onSave: (name: string, text: string) => Promise<boolean>;
  onDelete?: () => void;
}

export function AnnotationForm({ stored, onSave, onDelete }: Props): VNode {
  const [name, setName] = useState(stored?.name ?? "");
  const [text, setText] = useState(stored?.text ?? "");
  useLayoutEffect(() => setText(stored?.text ?? ""), [stored?.text]);
  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (!(await onSave(name, text)) || stored) return;
    setName("");
    setText("");
  }
  const unshown = stored && stored.text === undefined;
  return (
    <form class="annotation" aria-label={stored ? `Annotation ${name}` : "New annotation"} onSubmit={submit}>
      {stored ? (
        <code>{name}</code>
      ) : (
        <input
          type="text"
          aria-label="Name"
          placeholder="Name"
          required
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
      )}
      <textarea
        aria-label="Value"
        placeholder={unshown ? `${formatSize(stored.size)}, not shown. Saving replaces it.` : "Value"}
        rows={Math.min(text.split("\n").length, 6)}
        required
        spellcheck={false}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={(event) => {
          if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) event.currentTarget.form?.requestSubmit();
        }}
      />
      <div class="actions">
        <button type="submit" class={text === (stored?.text ?? "") ? undefined : "primary"}>
          {stored ? "Save" : "Add"}
        </button>
        {onDelete && (
          <button type="button" onClick={onDelete}>
            Delete
          </button>
        )}
      </div>
    </form>
  );
}
