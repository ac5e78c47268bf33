// The dialog and the toasts, which no scrolling can hide.

import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { dialogs, toasts } from "../store/messages";

function Dialog({ title, detail, actions, field, close }: (typeof dialogs.value)[number]): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const onClose = () => {
    const { returnValue: action } = dialog.current!;
    close(
      action
        ? { action, value: dialog.current!.querySelector<HTMLInputElement>("[name]")?.value.trim() ?? "" }
        : undefined,
    );
  };
  const shared = { name: "field", "aria-label": field?.label, autofocus: true };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form method="dialog">
        <h2>{title}</h2>
        <p>{detail}</p>
        {field?.options && (
          <select {...shared}>
            {field.options.map(([value, text]) => (
              <option value={value} selected={value === field.value}>
                {text}
              </option>
            ))}
          </select>
        )}
        {field?.isSecret && <input {...shared} type="password" autocomplete="off" pattern="[ -~]*" />}
        {field && !field.options && !field.isSecret && (
          <input {...shared} placeholder={field.label} required pattern=".*\S.*" />
        )}
        <div class="buttons">
          {actions.map((action, index) => (
            <button value={action} class={index ? "" : "primary"}>
              {action}
            </button>
          ))}
          <button formnovalidate autofocus={!field}>
            Cancel
          </button>
        </div>
      </form>
    </dialog>
  );
}

export function Messages(): VNode {
  const [first] = dialogs.value;
  return (
    <>
      {first && <Dialog key={first.id} {...first} />}
      <div id="toasts" aria-live="polite">
        {toasts.value.map(({ id, text, isFailure, progress, action }) => (
          <div key={id} class={isFailure ? "toast failure" : "toast"} role={isFailure ? "alert" : undefined}>
            <span>{text}</span>
            {progress !== undefined && <progress value={progress} />}
            {action && <button onClick={action[1]}>{action[0]}</button>}
          </div>
        ))}
      </div>
    </>
  );
}
