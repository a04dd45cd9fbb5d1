import type { ComponentChildren, VNode } from "preact";
import type { Problem } from "../../api.ts";
import { Icon } from "./icon.tsx";

export function Failure({ problem, children }: { problem: Problem; children?: ComponentChildren }): VNode {
  return (
    <div class="failure" role="alert">
      <Icon name="warning" />
      <div>
        <strong>{problem.code}</strong>
        <p>{problem.message}</p>
        {children}
      </div>
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Status({ status, failed }: { status?: number; failed?: boolean }): VNode {
  if (status === undefined) return <span class="badge">Running</span>;
  if (status === 0) return <span class="badge">Cancelled</span>;
  const bad = failed || status >= 400;
  return (
    <span class={bad ? "badge bad" : "badge good"}>
      {status}
      {bad && status < 400 && " failed"}
    </span>
  );
}
