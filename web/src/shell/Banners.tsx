import { Text } from "@mantine/core";
import { IconLock, IconPlayerPauseFilled } from "@tabler/icons-react";
import { Link } from "react-router";
import { useOrganization } from "@/api/me";
import { controlLink, Reach, usePauses } from "@/controls/paused";
import { count } from "@/ui/words";

export function Banners() {
  const [pause, ...others] = usePauses().data?.items ?? [];
  const suspended = useOrganization()?.organization_state === "suspended";
  return (
    <div className="banners" role="status" aria-label="Pauses">
      {suspended && (
        <div className="banner" data-tone="red">
          <IconLock size={16} />
          <div>
            <b>This organization is suspended.</b> It can be read, but takes no changes or alerts.
          </div>
        </div>
      )}
      {pause && (
        <div className="banner" data-tone="amber">
          <IconPlayerPauseFilled size={15} />
          <Text component="div" inherit lineClamp={2} flex={1}>
            <b>{pause.label} is paused</b> <Reach of={pause} />. Reason: {pause.reason_text}
          </Text>
          <Link className="link" to={controlLink(pause)}>
            {others.length ? count(others.length, "more pause") : "Details"}
          </Link>
        </div>
      )}
    </div>
  );
}
