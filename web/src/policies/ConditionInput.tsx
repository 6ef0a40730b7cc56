import { Combobox, Group, Textarea, type TextareaProps, useCombobox, VisuallyHidden } from "@mantine/core";
import { type KeyboardEvent, type RefObject, useState } from "react";
import { flushSync } from "react-dom";
import { Mono } from "@/ui/text";
import { count } from "@/ui/words";
import { complete, type Completion } from "./completion";
import { useVocabulary } from "./vocabulary";

interface InputProps extends Omit<TextareaProps, "value" | "onChange"> {
  value: string;
  onChange: (value: string) => void;
  area: RefObject<HTMLTextAreaElement | null>;
}

/** A text area that suggests names as they are typed. */
export function ConditionInput({ value, onChange, area, ...props }: InputProps) {
  const vocabulary = useVocabulary();
  const [completion, setCompletion] = useState<Completion>();
  const suggestions = completion?.suggestions ?? [];
  const opened = suggestions.length > 0;
  const close = () => setCompletion(undefined);
  const combobox = useCombobox({ opened, onOpenedChange: (open) => open || close() });

  function suggest({ value: text, selectionStart }: HTMLTextAreaElement, asked = false) {
    combobox.resetSelectedOption();
    setCompletion(complete(text, selectionStart, vocabulary, asked));
  }

  function accept(place: string) {
    const chosen = suggestions[Number(place)];
    if (!completion || !chosen || !area.current) return;
    const written = chosen.text ?? chosen.label;
    const cursor = completion.start + written.length;
    // The cursor can be placed only once the new text is there.
    flushSync(() => onChange(value.slice(0, completion.start) + written + value.slice(completion.end)));
    area.current.setSelectionRange(cursor, cursor);
    // An opening quote or a dot asks for another name.
    if (/(\('|\.)$/.test(written)) suggest(area.current);
    else close();
  }

  function onKeyDown(event: KeyboardEvent<HTMLTextAreaElement>) {
    if (event.ctrlKey && event.code === "Space") suggest(event.currentTarget, true);
    // The suggestions are for the place that the cursor is leaving.
    else if (["ArrowLeft", "ArrowRight", "Home", "End", "PageUp", "PageDown"].includes(event.key)) close();
  }

  return (
    <Combobox store={combobox} onOptionSubmit={accept} keepMounted={false} shadow="md">
      {/* While there is no list, the arrows and Enter are the text's. */}
      <Combobox.Target withKeyboardNavigation={opened} withAriaAttributes={opened}>
        <Textarea
          {...props}
          ref={area}
          value={value}
          aria-autocomplete="list"
          onChange={({ target }) => {
            onChange(target.value);
            suggest(target);
          }}
          onKeyDown={onKeyDown}
          onClick={close}
          onBlur={close}
        />
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Options aria-label="Suggestions">
          {suggestions.map(({ label, note }, i) => (
            <Combobox.Option key={label + note} value={String(i)}>
              <Group justify="space-between" gap="0 12px">
                <Mono>{label}</Mono> <small>{note}</small>
              </Group>
            </Combobox.Option>
          ))}
        </Combobox.Options>
      </Combobox.Dropdown>
      <VisuallyHidden aria-live="polite">
        {opened && `${count(suggestions.length, "suggestion")}. Choose with the arrow keys and Enter.`}
      </VisuallyHidden>
    </Combobox>
  );
}
