// What is shown in place of data: a wait, an error, or nothing.
import { Button, Skeleton, Stack, Text, ThemeIcon } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { type Icon, IconAlertTriangle, IconInbox, IconInfoCircle } from "@tabler/icons-react";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { isGone, messageOf } from "@/api/problem";
import { readable } from "./readable";
import type { Tone } from "./Tag";

export function Loading({ rows = 4 }: { rows?: number }) {
  return (
    <Stack p="md" gap="md" role="status" aria-label="Loading" aria-busy>
      {Array.from({ length: rows }, (_, i) => (
        <Skeleton key={i} height={16} width={`${92 - ((i * 23) % 40)}%`} />
      ))}
    </Stack>
  );
}

export function Empty({
  icon: Symbol = IconInbox,
  title,
  action,
  children,
}: {
  icon?: Icon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}) {
  return (
    <Stack align="center" ta="center" gap={4} px="md" py={32}>
      <ThemeIcon variant="default" size={38} radius="xl" c="dimmed" mb={6}>
        <Symbol size={19} stroke={1.6} />
      </ThemeIcon>
      <Text fw={560}>{title}</Text>
      {children && (
        <Text c="dimmed" size="sm" maw={440}>
          {children}
        </Text>
      )}
      {action && <div style={{ marginTop: 10 }}>{action}</div>}
    </Stack>
  );
}

export function Failure({ error, retry }: { error: unknown; retry: () => unknown }) {
  return (
    <div role="alert">
      <Empty
        icon={IconAlertTriangle}
        title="This could not be loaded"
        action={
          <Button variant="default" onClick={() => void retry()}>
            Try again
          </Button>
        }
      >
        {readable(messageOf(error))}
      </Empty>
    </div>
  );
}

/** Shows a query's data. Data that could not be refreshed stays, under a warning. */
export function Loaded<T>({ query, children }: { query: UseQueryResult<T>; children: (data: T) => ReactNode }) {
  if (query.data === undefined || isGone(query.error))
    return query.isError ? <Failure error={query.error} retry={query.refetch} /> : <Loading />;
  return (
    <>
      {query.isError && <Notice tone="amber">This may be out of date. {readable(messageOf(query.error))}</Notice>}
      {children(query.data)}
    </>
  );
}

export function Notice({ tone = "blue", children }: { tone?: Tone; children: ReactNode }) {
  const alarming = tone === "red" || tone === "amber";
  return (
    <div className="notice" data-tone={tone} role={tone === "red" ? "alert" : "note"}>
      {alarming ? <IconAlertTriangle size={17} /> : <IconInfoCircle size={17} />}
      <div>{children}</div>
    </div>
  );
}

export function announce(text: string, color = "green") {
  const message = readable(text);
  notifications.show({
    message,
    color,
    withBorder: true,
    role: "status",
    autoClose: color === "green" ? 3000 : 10_000,
  });
}
