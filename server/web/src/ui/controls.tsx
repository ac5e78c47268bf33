// Menus, pickers and fields.

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { download, type Options } from "../server/api";
import { drafts, setDraft } from "../store/kept";
import { figure } from "../text";
import { Muted, type Parent } from "./notices";

/** A value, and its label. */
export type Option = [string, string];

const MOST_OFFERED = 40;

export function optionsOf(values: string[]): Option[] {
  return values.map((value) => [value, value]);
}

interface Choice {
  label: string;
  options: Option[];
  value?: string;
  onChange: (value: string) => unknown;
}

export function Picker({ label, options, value = "", onChange }: Choice): VNode {
  return (
    <select aria-label={label} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Tick({
  isOn,
  onChange,
  disabled,
  children,
}: Parent & { isOn: boolean; disabled?: boolean; onChange: (isOn: boolean) => unknown }): VNode {
  return (
    <label class="tick">
      <input
        type="checkbox"
        checked={isOn}
        disabled={disabled}
        onChange={({ currentTarget }) => onChange(currentTarget.checked)}
      />
      {children}
    </label>
  );
}

/** A click on one of its buttons closes it. Its entries are only made while it is open. */
export function Menu({
  title,
  label,
  kind = "",
  children,
}: Parent & { title: ComponentChildren; label?: string; kind?: string }): VNode {
  const [menu, [isOpen, setOpen]] = [useRef<HTMLDetailsElement>(null), useState(false)];
  useEffect(() => {
    const closeIfOutside = ({ target }: Event) => void (menu.current?.contains(target as Node) || setOpen(false));
    const listening = new AbortController();
    for (const type of ["pointerdown", "focusin"]) document.addEventListener(type, closeIfOutside, listening);
    return () => listening.abort();
  }, []);
  const close = () => {
    menu.current?.querySelector("summary")?.focus();
    // A form in it must still be there to be submitted.
    setTimeout(() => setOpen(false));
  };
  const onClick = ({ target }: Event) => void ((target as Element).closest("button:not(.stays)") && close());
  return (
    <details ref={menu} class={`menu ${kind}`} open={isOpen} onKeyDown={({ key }) => key === "Escape" && close()}>
      <summary aria-label={label} onClick={(event) => (event.preventDefault(), setOpen(!isOpen))}>
        <span>{title}</span>
      </summary>
      {isOpen && <div onClick={onClick}>{children}</div>}
    </details>
  );
}

function Matches({ label, options, onChange }: Choice): VNode {
  const [[sought, setSought], input] = [useState(""), useRef<HTMLInputElement>(null)];
  useEffect(() => input.current?.focus(), []);
  const words = sought.toLowerCase().split(" ");
  const found = options.filter(([, text]) => words.every((word) => text.toLowerCase().includes(word)));
  return (
    <>
      <input
        ref={input}
        type="search"
        placeholder="Type to find"
        aria-label={`${label}: find`}
        onInput={({ currentTarget }) => setSought(currentTarget.value)}
      />
      {found.slice(0, MOST_OFFERED).map(([value, text]) => (
        <button key={value} type="button" onClick={() => onChange(value)}>
          {text}
        </button>
      ))}
      {found.length > MOST_OFFERED && (
        <Muted>{figure(found.length - MOST_OFFERED)} more: type a part of the name.</Muted>
      )}
      {found.length === 0 && <Muted>None has that text.</Muted>}
    </>
  );
}

/** A picker for a list that is too long to scroll through. */
export function Finder({ title, ...choice }: Choice & { title: string }): VNode {
  return (
    <Menu title={title} label={choice.label} kind="left finder">
      <Matches {...choice} />
    </Menu>
  );
}

export function Chip({ what, onRemove, children }: Parent & { what: string; onRemove: () => unknown }): VNode {
  return (
    <span class="chip">
      {children}
      <button type="button" class="icon" aria-label={`Remove ${what}`} onClick={onRemove}>
        ×
      </button>
    </span>
  );
}

export function Line({ label, children }: Parent & { label: string }): VNode {
  return (
    <div class="line">
      <Muted>{label}</Muted>
      <div>{children}</div>
    </div>
  );
}

/** What is typed stays through a click elsewhere and a reload, until it is sent. */
export function Draft({ name, label, hint = label }: { name: string; label: string; hint?: string }): VNode {
  const onInput = ({ currentTarget }: { currentTarget: HTMLInputElement }) => setDraft(name, currentTarget.value);
  return <input aria-label={label} placeholder={hint} value={drafts.value[name] ?? ""} onInput={onInput} />;
}

/** It cannot be sent twice at once. */
export function Form({ kind, onSubmit, children }: Parent & { kind: string; onSubmit: () => Promise<unknown> }): VNode {
  const isBusy = useRef(false);
  const submit = async (event: Event) => {
    event.preventDefault();
    if (isBusy.current) return;
    isBusy.current = true;
    await onSubmit().finally(() => (isBusy.current = false));
  };
  return (
    <form class={kind} onSubmit={submit}>
      {children}
    </form>
  );
}

export const REPORT_FORMATS = ["bcf", "html", "xlsx", "csv", "json"];

/** `path` ends in its parameters. The page shows the answer's warnings already. */
export function Downloads({
  path,
  stem,
  formats,
  options,
}: {
  path: string;
  stem: string;
  formats: string[];
  options?: Options;
}): VNode {
  const save = (format: string) => download(`${path}&format=${format}`, `${stem}.${format}`, options, true);
  return (
    <Menu title="Download" kind="last">
      {formats.map((format) => (
        <button onClick={() => save(format)}>{format.toUpperCase()}</button>
      ))}
    </Menu>
  );
}

export function Search({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (text: string) => unknown;
}): VNode {
  return (
    <input
      type="search"
      class="search"
      aria-label="Search"
      placeholder={label}
      value={value}
      onInput={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}

export function ChooseFiles({ kind, children }: Parent & { kind?: string }): VNode {
  return (
    <button class={kind} onClick={() => document.getElementById("files")?.click()}>
      {children}
    </button>
  );
}
