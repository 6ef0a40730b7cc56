import { Group, Text } from "@mantine/core";
import { useDocumentVisibility } from "@mantine/hooks";
import { useEffect, useState } from "react";
import { useCan } from "@/api/me";
import { Tag } from "@/ui/Tag";
import { follow, reloadAll } from "./live";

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
    // The stream says nothing of the platform, nor of what has just been hidden from the user.
    const timer = setInterval(reloadAll, pollMs);
    return () => clearInterval(timer);
  }, [visible]);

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
