import { Button, type ButtonProps, Text } from "@mantine/core";
import { IconPlus } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ComponentProps, ReactNode } from "react";
import { useNavigate } from "react-router";
import { messageOf } from "@/api/problem";
import { refreshAll } from "@/api/queries";
import { isRuling, Ruling } from "./refusal";
import { DialogButton, useDialog } from "@/ui/dialog";
import { announce } from "@/ui/states";
import { Form } from "./Form";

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
export function useAction<A = void>(run: (argument: A) => Promise<unknown>, done?: string) {
  const dialog = useDialog();
  function explain(error: Error) {
    if (!isRuling(error)) announce(messageOf(error), "red");
    else
      dialog?.open({
        title: error.code === "policy_denied" ? "A policy forbids this" : "This needs approval",
        content: <Ruling error={error} />,
      });
  }
  return useMutation({
    mutationFn: run,
    onSuccess: () => done && announce(done),
    onError: explain,
    onSettled: refreshAll,
  });
}

export function ActionButton({ run, done, ...button }: ButtonProps & { run: () => Promise<unknown>; done?: string }) {
  const action = useAction(run, done);
  return <Button variant="default" {...button} loading={action.isPending} onClick={() => action.mutate()} />;
}
