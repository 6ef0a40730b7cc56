import { useEffect, useRef } from "react";
import { type Labelled, useInput } from "@/forms/fields";
import { type Bound, useMistake } from "@/forms/Form";
import { ConditionInput } from "./ConditionInput";
import "./condition.css";

/** Cuts text at a line and a column. Both count from 1, and columns count code points. */
function cutAt(text: string, line: number, column: number) {
  const lines = text.split("\n");
  const letters = Array.from(lines[line - 1] ?? "");
  const before = letters.slice(0, column - 1).join("");
  return {
    before,
    at: letters[column - 1] ?? " ",
    after: letters.slice(column).join(""),
    offset: [...lines.slice(0, line - 1), before].join("\n").length,
  };
}

/** A CEL expression. The server's error is marked in its line, and the cursor goes there. */
export function ConditionField({ onChange, lines = 2, ...props }: Bound<string> & Labelled & { lines?: number }) {
  const input = useInput(props);
  const area = useRef<HTMLTextAreaElement>(null);
  const { line, column } = useMistake(props.name) ?? {};
  const cut = line && column ? cutAt(props.value, line, column) : undefined;
  const offset = cut?.offset;

  useEffect(() => {
    if (offset !== undefined) area.current?.setSelectionRange(offset, offset);
  }, [offset]);

  return (
    <div>
      <ConditionInput
        {...input}
        area={area}
        autosize
        minRows={lines}
        maxRows={14}
        spellCheck={false}
        autoCapitalize="off"
        classNames={{ input: "condition" }}
        onChange={onChange}
      />
      {cut && (
        <pre className="mono mistake" data-tone="red">
          <span>{line}</span>
          {cut.before}
          <mark>{cut.at}</mark>
          {cut.after}
        </pre>
      )}
    </div>
  );
}
