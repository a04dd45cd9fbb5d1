import type { VNode } from "preact";
import { linkTo, type Selection, select } from "../data/selection.ts";
import { moveFocus } from "../parts/arrow-keys.ts";
import { Choice } from "../parts/fields.tsx";
import { Entries } from "./entries.tsx";
import { Upload } from "./upload.tsx";

interface Props {
  buckets: string[];
  selection: Selection;
  revision: string;
  onChange: () => void;
}

function Breadcrumbs({ bucket, prefix }: Selection): VNode {
  const names = prefix.match(/[^/]*\//g) ?? [];
  return (
    <ol class="breadcrumbs" aria-label="Folder">
      {[`${bucket}/`, ...names].map((name, depth) => (
        <li key={depth}>
          <a
            href={linkTo({ prefix: names.slice(0, depth).join("") })}
            aria-current={depth === names.length && "location"}
          >
            {name}
          </a>
        </li>
      ))}
    </ol>
  );
}

export function Browser({ buckets, selection, revision, onChange }: Props): VNode {
  const { bucket, prefix } = selection;
  return (
    <nav class="browser" aria-label="Objects" onKeyDown={(event) => moveFocus(event, "a", "column")}>
      <Choice
        label="Bucket"
        value={bucket}
        options={buckets}
        onChange={(bucket) => select({ bucket, prefix: "", key: "" })}
      />
      {bucket && (
        <>
          <Breadcrumbs {...selection} />
          <ul class="entries">
            <Entries key={`${bucket}/${prefix}`} selection={selection} revision={revision} />
          </ul>
          <Upload bucket={bucket} prefix={prefix} onStored={onChange} />
        </>
      )}
    </nav>
  );
}
