import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Annotation, ObjectName, Problem } from "../../api.ts";
import { call, problemOf } from "../data/client.ts";
import type { Answer } from "../data/use-answer.ts";
import { Failure } from "../parts/messages.tsx";
import { AnnotationForm } from "./annotation-form.tsx";

interface Props {
  object: ObjectName;
  answer: Answer<{ annotations: Annotation[] }>;
  onChange: () => void;
}

export function Annotations({ object, answer, onChange }: Props): VNode {
  const list = useRef<HTMLDivElement>(null);
  const [problem, setProblem] = useState<Problem>();
  async function change(request: Promise<unknown>): Promise<boolean> {
    const failure = await request.then(() => undefined, problemOf);
    setProblem(failure);
    if (!failure) onChange();
    return !failure;
  }
  const save = (name: string, body: string): Promise<boolean> =>
    change(call("PUT annotation", { ...object, name }, { body }));
  async function add(name: string, body: string): Promise<boolean> {
    const isTaken = answer.value?.annotations.some((annotation) => annotation.name === name);
    if (isTaken && !confirm(`The annotation "${name}" exists. Replace its value?`)) return false;
    return save(name, body);
  }
  async function remove(name: string): Promise<void> {
    if (await change(call("DELETE annotation", { ...object, name }))) list.current?.querySelector("input")?.focus();
  }
  const shownProblem = answer.problem ?? problem;
  return (
    <div class="annotations scroller" ref={list}>
      <p class="muted">
        A transform reads these with <code>request.annotation(name)</code>. The output follows each change.
      </p>
      {shownProblem && <Failure problem={shownProblem} />}
      {answer.value?.annotations.map((annotation) => (
        <AnnotationForm
          key={annotation.name}
          stored={annotation}
          onSave={save}
          onDelete={() => remove(annotation.name)}
        />
      ))}
      {answer.value && <AnnotationForm onSave={add} />}
    </div>
  );
}
