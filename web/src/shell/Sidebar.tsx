import { AppShell, Box, CloseButton, Group, Menu, Text, UnstyledButton } from "@mantine/core";
import { IconCheck, IconChevronRight, IconSelector } from "@tabler/icons-react";
import { useState } from "react";
import { Link, useLocation } from "react-router";
import { useMe, useOrganization } from "@/api/me";
import { switchOrganization } from "@/api/organization";
import { words } from "@/ui/words";
import { groups, type Section, useOffered } from "./sections";

function OrganizationSwitcher() {
  const { memberships } = useMe();
  const current = useOrganization();
  return (
    <Menu width="target">
      <Menu.Target>
        <UnstyledButton className="switcher" miw={0} title="Switch organization">
          <img src="/logo.svg" alt="" width={28} height={28} />
          <Box flex={1} miw={0}>
            <Text size="sm" fw={620} lh={1.25} lineClamp={2}>
              {current?.organization_name ?? "CommandCentral"}
            </Text>
            <Text size="xs" c="dimmed" lh={1.25}>
              {current ? words(current.role) : "No organization"}
            </Text>
          </Box>
          <IconSelector size={15} />
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown mah="70dvh" style={{ overflowY: "auto" }}>
        <Menu.Label>{current ? "Your organizations" : "You belong to no organization"}</Menu.Label>
        {memberships.map((m) => (
          <Menu.Item
            key={m.id}
            onClick={() => switchOrganization(m.organization_slug)}
            rightSection={m === current && <IconCheck size={15} />}
          >
            {m.organization_name}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function Sidebar({ close }: { close: () => void }) {
  const offered = useOffered();
  const { pathname } = useLocation();
  const isHere = (section: Section) =>
    [section, ...(section.also ?? [])].some(({ to }) => `${pathname}/`.startsWith(`${to}/`));
  const usable = groups
    .map((group) => ({ ...group, sections: group.sections.filter(offered) }))
    .filter((g) => g.sections.length);
  // One group is unfolded at a time, so that all of it fits. Going to a page unfolds that page's group.
  const here = usable.find((group) => group.sections.some(isHere))?.heading;
  const [unfolded, setUnfolded] = useState(here ?? usable.find((group) => group.heading)?.heading);
  const [lastHere, setLastHere] = useState(here);
  if (here !== lastHere) {
    setLastHere(here);
    if (here) setUnfolded(here);
  }
  return (
    <>
      <Group p={8} pb={4} gap={4} wrap="nowrap">
        <OrganizationSwitcher />
        <CloseButton hiddenFrom="md" size="lg" onClick={close} aria-label="Close the navigation" />
      </Group>
      <AppShell.Section grow p={8} style={{ overflowY: "auto" }}>
        {usable.map(({ heading, sections }) => (
          <div key={heading ?? ""}>
            {heading && (
              <UnstyledButton
                className="nav-heading"
                aria-expanded={heading === unfolded}
                onClick={() => setUnfolded(heading === unfolded ? undefined : heading)}
              >
                {heading}
                <IconChevronRight size={14} />
              </UnstyledButton>
            )}
            {sections.map((section) => (
              <Link
                key={section.to}
                to={section.to}
                className="nav-link"
                hidden={heading !== undefined && heading !== unfolded}
                aria-current={isHere(section) ? "page" : undefined}
                onClick={close}
              >
                <section.icon size={17} stroke={1.7} />
                {section.label}
              </Link>
            ))}
          </div>
        ))}
      </AppShell.Section>
    </>
  );
}
