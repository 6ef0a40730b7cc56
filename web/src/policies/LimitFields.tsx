import { SimpleGrid, TextInput } from "@mantine/core";
import { ChoiceField, useInput } from "@/forms/fields";
import { type Bound, within } from "@/forms/Form";
import { ConditionField } from "./ConditionField";
import type { DraftLimit } from "./draft";
import { windowLabel } from "./policy";

const hour = 3600;
const day = 24 * hour;
const windows = [60, 600, hour, 8 * hour, day, 7 * day, 30 * day, 90 * day, 365 * day];

/** A rule's budget. */
export function LimitFields(bound: Bound<DraftLimit>) {
  const field = within(bound);
  const { onChange: setMax, ...max } = field.max;
  const span = field.window_seconds;
  const offered = [...new Set([...windows, span.value])].sort((a, b) => a - b);
  return (
    <>
      <SimpleGrid cols={2} spacing="sm">
        <TextInput
          {...useInput({ ...max, label: "At most", required: true })}
          type="number"
          min={0}
          step="any"
          onChange={(event) => setMax(event.target.value)}
        />
        <ChoiceField
          name={span.name}
          value={String(span.value)}
          onChange={(seconds) => span.onChange(Number(seconds))}
          label="In any"
          options={offered.map((seconds) => ({ value: String(seconds), label: windowLabel(seconds) }))}
        />
      </SimpleGrid>
      <ConditionField
        {...field.amount}
        label="Amount"
        description="What one action spends, such as action.properties.input.amount."
        placeholder="1, if empty"
        lines={1}
      />
      <ConditionField
        {...field.per}
        label="One budget for each"
        description="Each value of this has a budget of its own, such as subject.id."
        placeholder="One for all, if empty"
        lines={1}
      />
    </>
  );
}
