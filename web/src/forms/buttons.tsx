import { Button, type ButtonProps, Text } from "@mantine/core";
import { IconPlus } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ComponentProps, MouseEvent, ReactNode } from "react";
import { useNavigate } from "react-router";
import { useRetryable } from "@/api/idempotency";
import { messageOf } from "@/api/problem";
import { refreshAll } from "@/api/queries";
import { DialogButton, useDialog } from "@/ui/dialog";
import { announce } from "@/ui/states";
import { announceDone, type Done } from "./done";
import { Form } from "./Form";
import { isRuling, Ruling } from "./refusal";

export function NewButton(props: ComponentProps<typeof DialogButton>) {
  return <DialogButton variant="filled" leftSection={<IconPlus size={16} />} {...props} />;
}

interface ConfirmProps extends ButtonProps {
  label: string;
  title: string;
  run: () => Promise<unknown>;
  done: string;
  /** Where to go afterwards, if this page's resource is gone. */
  leaveTo?: string;
  children: ReactNode;
}

/** Asks before something that cannot be undone. */
export function ConfirmButton({ run, done, leaveTo, children, ...button }: ConfirmProps) {
  const navigate = useNavigate();
  return (
    <DialogButton c="var(--red)" {...button}>
      <Form
        initial={{}}
        submit={run}
        action={button.label}
        danger
        done={done}
        then={() => leaveTo && navigate(leaveTo, { flushSync: true })}
      >
        <Text size="sm">{children}</Text>
      </Form>
    </DialogButton>
  );
}

/** Runs a write that needs no form, and says how it went. */
export function useAction<A = void, R = unknown>(run: (argument: A) => Promise<R>, done?: Done<R>) {
  const dialog = useDialog();
  const retryable = useRetryable();
  function explain(error: Error) {
    if (!isRuling(error)) announce(messageOf(error), "red");
    else
      dialog?.open({
        title: error.code === "policy_denied" ? "A policy forbids this" : "This needs approval",
        content: <Ruling error={error} />,
      });
  }
  return useMutation({
    mutationFn: (argument: A) => retryable(() => run(argument)),
    onSuccess: (result) => announceDone(done, result),
    onError: explain,
    onSettled: refreshAll,
  });
}

let lastTap = { timeStamp: -Infinity, clientX: 0, clientY: 0 };

/** Whether a click is the second of a double tap. A list may have moved another row's button under it by then. */
function repeatsLastTap({ timeStamp, clientX, clientY, detail }: MouseEvent) {
  const near = Math.hypot(clientX - lastTap.clientX, clientY - lastTap.clientY) < 30;
  // A key press has no place, and counts no clicks.
  if (detail > 0 && near && timeStamp - lastTap.timeStamp < 800) return true;
  lastTap = { timeStamp, clientX, clientY };
  return false;
}

export function ActionButton<R>({ run, done, ...button }: ButtonProps & { run: () => Promise<R>; done?: Done<R> }) {
  const action = useAction(run, done);
  return (
    <Button
      variant="default"
      {...button}
      loading={action.isPending}
      onClick={(event) => repeatsLastTap(event) || action.mutate()}
    />
  );
}
