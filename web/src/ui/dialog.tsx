import { Button, type ButtonProps, Modal } from "@mantine/core";
import { useMediaQuery } from "@mantine/hooks";
import { createContext, type ReactNode, Suspense, use, useMemo, useState } from "react";
import { useBlocker, useLocation } from "react-router";
import { Loading } from "./states";
import { AskToLeave, type Reason, reasonIn, type Unfinished, UnfinishedWork, useAskBeforeUnload } from "./unfinished";

interface Dialog {
  title: string;
  size?: "md" | "lg" | "xl";
  content: ReactNode;
}

interface Controls {
  open: (dialog: Dialog) => void;
  close: () => void;
  /** Closes it, but asks first if something would be lost. */
  dismiss: () => void;
}

const Dialogs = createContext<Controls | null>(null);

/** Null outside the shell. */
export const useDialog = () => use(Dialogs);

/** Holds the open dialog above the page, so that a live update which removes its button takes nothing that was typed. */
export function DialogHost({ children }: { children: ReactNode }) {
  const { pathname } = useLocation();
  const [shown, setShown] = useState<Dialog & { pathname: string; key: number }>();
  const [onPage] = useState<Unfinished>(() => new Map());
  const [inDialog] = useState<Unfinished>(() => new Map());
  const [asking, setAsking] = useState<Reason>();
  const dialogs = useMemo<Controls>(() => {
    function close() {
      setShown(undefined);
      setAsking(undefined);
    }
    return {
      open: (dialog) => setShown((last) => ({ ...dialog, pathname, key: (last?.key ?? 0) + 1 })),
      close,
      // The question opens after this key press, or the same Escape would close it too.
      dismiss: () => (inDialog.size > 0 ? void setTimeout(() => setAsking(reasonIn(inDialog))) : close()),
    };
  }, [pathname, inDialog]);
  if (shown && shown.pathname !== pathname) setShown(undefined);

  useAskBeforeUnload(onPage, inDialog);
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) =>
      currentLocation.pathname !== nextLocation.pathname && reasonIn(onPage, inDialog) !== undefined,
  );
  const blocked = blocker.state === "blocked";
  const onPhone = useMediaQuery("(max-width: 36em)");
  return (
    <Dialogs value={dialogs}>
      <UnfinishedWork value={onPage}>{children}</UnfinishedWork>
      <Modal
        opened={shown !== undefined}
        onClose={dialogs.dismiss}
        title={shown?.title}
        size={shown?.size ?? 500}
        fullScreen={onPhone}
        closeOnClickOutside={false}
        closeOnEscape={!asking && !blocked}
        // A transition would put its form on the page a frame later, too late for the next key.
        transitionProps={{ duration: 0 }}
      >
        <UnfinishedWork value={inDialog}>
          <Suspense key={shown?.key} fallback={<Loading />}>
            {shown?.content}
          </Suspense>
        </UnfinishedWork>
      </Modal>
      {blocked ? (
        <AskToLeave reason={reasonIn(onPage, inDialog) ?? "typed"} stay={blocker.reset} leave={blocker.proceed} />
      ) : (
        <AskToLeave reason={asking} stay={() => setAsking(undefined)} leave={dialogs.close} />
      )}
    </Dialogs>
  );
}

interface DialogButtonProps extends ButtonProps {
  label: string;
  /** The dialog's title; the label by default. */
  title?: string;
  width?: Dialog["size"];
  children: ReactNode;
}

export function DialogButton({ label, title = label, width, children, ...button }: DialogButtonProps) {
  const dialog = useDialog();
  return (
    <Button variant="default" {...button} onClick={() => dialog?.open({ title, size: width, content: children })}>
      {label}
    </Button>
  );
}
