// What closing a dialog or leaving a page would lose. The user is asked first.
import { Button, Group, Modal, Text } from "@mantine/core";
import { createContext, use, useEffect, useId, useLayoutEffect } from "react";
import { isEnding } from "@/api/session";

const questions = {
  secret: { title: "Have you copied it?", text: "It is not shown again.", leave: "Close it for good" },
  sending: {
    title: "This is being sent",
    text: "Leaving does not stop it, and you will not see its answer.",
    leave: "Leave anyway",
  },
  typed: { title: "Discard your changes?", text: "They have not been saved.", leave: "Discard" },
};

export type Reason = keyof typeof questions;

/** By the id of the component that has it. */
export type Unfinished = Map<string, Reason>;

/** A page has one, and so has its dialog. */
export const UnfinishedWork = createContext<Unfinished | null>(null);

/** Declares a reason to stay. The function that it returns withdraws that at once, ahead of the next render. */
export function useUnfinished(reason: Reason | undefined) {
  const work = use(UnfinishedWork);
  const id = useId();
  useLayoutEffect(() => {
    if (reason) work?.set(id, reason);
    return () => void work?.delete(id);
  }, [work, id, reason]);
  return () => work?.delete(id);
}

/** The weightiest reason to stay, if there is one. */
export function reasonIn(...works: Unfinished[]) {
  const reasons = works.flatMap((work) => [...work.values()]);
  return (Object.keys(questions) as Reason[]).find((reason) => reasons.includes(reason));
}

/** Has the browser ask before the tab is closed or reloaded. */
export function useAskBeforeUnload(page: Unfinished, dialog: Unfinished) {
  useEffect(() => {
    const ask = (event: BeforeUnloadEvent) => !isEnding() && reasonIn(page, dialog) && event.preventDefault();
    addEventListener("beforeunload", ask);
    return () => removeEventListener("beforeunload", ask);
  }, [page, dialog]);
}

export function AskToLeave({ reason, stay, leave }: { reason?: Reason; stay: () => void; leave: () => void }) {
  const question = reason && questions[reason];
  return (
    <Modal
      opened={reason !== undefined}
      onClose={stay}
      title={question?.title}
      size="sm"
      centered
      zIndex={250}
      transitionProps={{ duration: 0 }}
    >
      <Text size="sm">{question?.text}</Text>
      <Group justify="flex-end" gap="xs" mt="md">
        <Button variant="default" c="var(--red)" onClick={leave}>
          {question?.leave}
        </Button>
        <Button onClick={stay} data-autofocus>
          Stay
        </Button>
      </Group>
    </Modal>
  );
}
