import { Group, Text } from "@mantine/core";
import { useDocumentVisibility } from "@mantine/hooks";
import { useEffect, useState } from "react";
import { follow, reloadAll, reloadPlatform } from "./live";
import { useCan } from "@/api/me";
import { Tag } from "@/ui/Tag";

const pollMs = 20_000;

export function LiveUpdates() {
  const streaming = useCan()("audit:read");
  // A hidden tab lets go of its connection, since a browser has only six for each server.
  const visible = useDocumentVisibility() === "visible";
  const [connected, setConnected] = useState<boolean>();

  useEffect(() => {
    if (!visible || !streaming) return;
    const following = new AbortController();
    void follow(following.signal, setConnected);
    return () => following.abort();
  }, [visible, streaming]);

  useEffect(() => {
    if (!visible) return;
    const timer = setInterval(streaming && connected ? reloadPlatform : reloadAll, pollMs);
    return () => clearInterval(timer);
  }, [visible, streaming, connected]);

  return (
    <div role="status">
      {streaming && connected === false && (
        <Tag tone="amber" dot>
          Reconnecting
        </Tag>
      )}
      {streaming && connected && (
        <Group gap={6} wrap="nowrap" visibleFrom="xs" title="This page follows changes as they happen">
          <span className="dot" data-tone="green" />
          <Text size="xs" c="dimmed">
            Live
          </Text>
        </Group>
      )}
    </div>
  );
}
