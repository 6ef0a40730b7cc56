import { Checkbox, MultiSelect, NativeSelect, TagsInput, Textarea, TextInput } from "@mantine/core";
import { type ComponentProps, useState } from "react";
import { type JsonObject, parseJson } from "@/api/json";
import { TimeInput } from "@/ui/TimeInput";
import type { Choice } from "@/ui/words";
import { type Bound, ignoreEnter, useFieldError } from "./Form";

export interface Labelled {
  label?: string;
  "aria-label"?: string;
  description?: string;
  placeholder?: string;
  required?: boolean;
  disabled?: boolean;
  /** Takes the focus when its dialog opens. */
  first?: boolean;
}

/** What every input needs to show its error, and to be found for one. */
export function useInput<P extends Labelled & { name: string }>({ name, first, ...props }: P) {
  return { ...props, error: useFieldError(name), "data-field": name, "data-autofocus": first };
}

type TextProps = Labelled &
  Pick<ComponentProps<"input">, "type" | "autoComplete" | "autoFocus" | "inputMode"> & { lines?: number };

export function TextField({ onChange, lines, ...props }: Bound<string> & TextProps) {
  const input = useInput(props);
  return lines ? (
    <Textarea {...input} autosize minRows={lines} maxRows={14} onChange={(event) => onChange(event.target.value)} />
  ) : (
    <TextInput autoComplete="off" {...input} onChange={(event) => onChange(event.target.value)} />
  );
}

/** Text that is null when it is empty. */
export function OptionalField({ value, onChange, ...props }: Bound<string | null> & TextProps) {
  return <TextField {...props} value={value ?? ""} onChange={(text) => onChange(text || null)} />;
}

/** A whole number from 0 to `max`. */
export function CountField({ value, onChange, ...props }: Bound<number> & Labelled & { max: number }) {
  return (
    <TextInput
      {...useInput(props)}
      type="number"
      min={0}
      placeholder="0"
      value={value || ""}
      onChange={(event) => onChange(Number(event.target.value))}
    />
  );
}

export function ChoiceField<V extends string>({
  onChange,
  options,
  ...props
}: Bound<V> & Labelled & { options: Choice<V>[] }) {
  // A select would show its first option in place of a value that it lacks, and send the value all the same.
  const offered = options.some((option) => option.value === props.value);
  const data = offered ? options : [{ value: "", label: "Choose…" }, ...options];
  return (
    <NativeSelect
      {...useInput(props)}
      value={offered ? props.value : ""}
      data={data}
      onChange={(event) => onChange(event.target.value as V)}
    />
  );
}

export function ChoicesField<V extends string>({
  options,
  onChange,
  ...props
}: Bound<V[]> & Labelled & { options: (string | Choice)[] }) {
  return (
    <MultiSelect
      {...useInput(props)}
      data={options}
      onChange={(chosen) => onChange(chosen as V[])}
      searchable
      hidePickedOptions
      nothingFoundMessage="Nothing matches"
    />
  );
}

/** A list of texts. With `sentences`, a comma does not end one. */
export function ListField({
  suggestions,
  sentences,
  ...props
}: Bound<string[]> & Labelled & { suggestions?: string[]; sentences?: boolean }) {
  return (
    <TagsInput
      placeholder="Type, then press Enter"
      {...useInput(props)}
      data={suggestions}
      splitChars={sentences ? [] : [","]}
      // Mantine adds what is typed only if the key has not been prevented, and then prevents it itself.
      onKeyDown={(event) => {
        if (event.currentTarget.value.trim() === "") ignoreEnter(event);
      }}
    />
  );
}

export function CheckField({ value, onChange, ...props }: Bound<boolean> & Labelled) {
  return <Checkbox {...useInput(props)} checked={value} onChange={(event) => onChange(event.target.checked)} />;
}

export function TimeField(props: Bound<string | null> & Labelled) {
  return <TimeInput {...useInput(props)} />;
}

/** A number, true or false if the text is one, and otherwise text. Quotes make text of anything. */
function scalarOf(text: string): unknown {
  return /^(-?(0|[1-9]\d*)(\.\d+)?|true|false|"[^"\\]*")$/.test(text) ? parseJson(text) : text || undefined;
}

/** One member of a JSON object whose type nobody has declared, as a rule may compare it with a number. */
export function ScalarField({ of, member, ...props }: Labelled & { of: Bound<JsonObject>; member: string }) {
  const [text, setText] = useState("");
  const value = scalarOf(text.trim());
  const sent = typeof value === "boolean" ? "as true or false" : "as a number";
  const hint =
    value === undefined || typeof value === "string" ? "" : `It is sent ${sent}. For text, put it in quotes.`;
  function change(typed: string) {
    setText(typed);
    of.onChange({ ...of.value, [member]: scalarOf(typed.trim()) });
  }
  return (
    <TextField
      {...props}
      name={`${of.name}.${member}`}
      value={text}
      onChange={change}
      description={hint || props.description}
    />
  );
}

function parseObject(text: string): JsonObject {
  const value = parseJson(text.trim() || "{}");
  if (!/^\s*(\{|$)/.test(text)) throw new Error("it must start with {");
  return value as JsonObject;
}

export function JsonField({ value, onChange, ...props }: Bound<JsonObject> & Labelled) {
  const input = useInput(props);
  const [text, setText] = useState(() => (Object.keys(value).length ? JSON.stringify(value, null, 2) : ""));
  const [mistake, setMistake] = useState("");
  return (
    <Textarea
      placeholder="{ }"
      {...input}
      error={mistake || input.error}
      value={text}
      autosize
      minRows={2}
      maxRows={14}
      spellCheck={false}
      styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)" } }}
      onBlur={({ target }) => setMistake(target.validationMessage)}
      onChange={({ target }) => {
        setText(target.value);
        try {
          onChange(parseObject(target.value));
          target.setCustomValidity("");
          setMistake("");
        } catch (error) {
          target.setCustomValidity(`This is not a JSON object: ${(error as Error).message}`);
        }
      }}
    />
  );
}
