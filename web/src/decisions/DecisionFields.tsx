import { Group, Paper, SimpleGrid, Stack, Text } from "@mantine/core";
import type { Decision, Option } from "@/api/schema";
import { ListField, OptionalField, TextField } from "@/forms/fields";
import { type Fields, type Bound, each, within } from "@/forms/Form";
import { AddButton, RemoveButton } from "@/forms/Rows";

export type DecisionValues = Pick<Decision, "title" | "question" | "context" | "tags"> & {
  options: Required<Option>[];
};

export const completeOption = (option: Option): Required<Option> => ({
  description: null,
  pros: [],
  cons: [],
  ...option,
});

/** The id is random, because that of an option which was removed can never be used again. */
function withNewOption(options: Required<Option>[]) {
  const [random = 0] = crypto.getRandomValues(new Uint32Array(1));
  return [...options, completeOption({ id: `option-${random.toString(36)}`, label: "" })];
}

function OptionFields({
  option,
  title,
  remove,
}: {
  option: Bound<Required<Option>>;
  title: string;
  remove: () => void;
}) {
  const field = within(option);
  return (
    <Paper withBorder p="sm" role="group" aria-label={title}>
      <Stack gap={8}>
        <Group justify="space-between">
          <Text size="sm" c="dimmed">
            {title}
          </Text>
          <RemoveButton what={title} onClick={remove} />
        </Group>
        <TextField {...field.label} label="Label" required />
        <OptionalField {...field.description} label="Description" lines={1} />
        <ListField {...field.pros} label="Pros" sentences />
        <ListField {...field.cons} label="Cons" sentences />
      </Stack>
    </Paper>
  );
}

export function DecisionFields({ field }: { field: Fields<DecisionValues> }) {
  const options = field.options;
  return (
    <>
      <TextField {...field.title} label="Title" required first />
      <OptionalField
        {...field.question}
        label="Question"
        description="A decision needs a question and two options before it can be activated."
      />
      <OptionalField {...field.context} label="Context" lines={2} />
      <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="sm">
        {each(options).map((option, i) => (
          <OptionFields
            key={option.value.id}
            option={option}
            title={`Option ${i + 1}`}
            remove={() => options.onChange(options.value.toSpliced(i, 1))}
          />
        ))}
      </SimpleGrid>
      <AddButton onClick={() => options.onChange(withNewOption(options.value))}>Add an option</AddButton>
      <ListField {...field.tags} label="Tags" />
    </>
  );
}
