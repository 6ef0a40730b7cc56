import type { ReactNode } from "react";
import { ChoiceField } from "@/forms/fields";
import { Form } from "@/forms/Form";

const graces = [
  { value: "0", label: "Not at all" },
  { value: "3600", label: "For an hour" },
  { value: "86400", label: "For a day" },
];

interface RotateProps {
  /** Says what the old secret does during its grace. */
  old: string;
  rotate: (body: { grace_seconds: number }) => Promise<{ secret: string }>;
  receipt: (issued: { secret: string }) => ReactNode;
}

export function Rotate({ old, rotate, receipt }: RotateProps) {
  return (
    <Form
      initial={{ grace_seconds: "3600" }}
      submit={({ grace_seconds }) => rotate({ grace_seconds: Number(grace_seconds) })}
      receipt={receipt}
      action="Rotate"
    >
      {(field) => <ChoiceField {...field.grace_seconds} label={old} options={graces} first />}
    </Form>
  );
}
