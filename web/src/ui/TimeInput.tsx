import { TextInput, type TextInputProps } from "@mantine/core";
import { useState } from "react";
import { fromLocalInput, toLocalInput } from "./Time";

type Props = Omit<TextInputProps, "value" | "onChange"> & {
  value: string | null;
  onChange: (instant: string | null) => void;
};

/** While it has the focus it shows what is typed. Setting its value between two digits would lose the first. */
export function TimeInput({ value, onChange, ...props }: Props) {
  const [typed, setTyped] = useState<string>();
  return (
    <TextInput
      {...props}
      type="datetime-local"
      max="9999-12-30T00:00"
      value={typed ?? toLocalInput(value)}
      onChange={({ target }) => {
        setTyped(target.value);
        onChange(fromLocalInput(target.value));
      }}
      onBlur={() => setTyped(undefined)}
    />
  );
}
