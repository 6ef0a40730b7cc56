import { Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { Spotlight } from "@mantine/spotlight";
import { IconSearch, IconUser } from "@tabler/icons-react";
import { useQueries } from "@tanstack/react-query";
import { type KeyboardEvent, useEffect, useRef, useState } from "react";
import { useNavigate } from "react-router";
import { type KindName, kinds } from "@/resources/kinds";
import { sections, useOffered } from "./sections";

// Enter takes the first result, and whoever is in a hurry is looking for an incident.
const kindNames = [...new Set(["incident", ...Object.keys(kinds)])] as KindName[];
const perKind = 4;

const pages = [
  ...sections.flatMap(({ also = [], ...section }) => [
    section,
    ...also.map((page) => ({ ...page, icon: section.icon })),
  ]),
  { label: "Your profile", to: "/profile", icon: IconUser, need: undefined },
];

const beside = (input: HTMLElement | null, selector: string) =>
  input?.closest("[role=dialog]")?.querySelector<HTMLElement>(selector);

export function Palette() {
  const offered = useOffered();
  const navigate = useNavigate();
  const input = useRef<HTMLInputElement>(null);
  const [query, setQuery] = useState("");
  const typed = query.trim();
  const [q] = useDebouncedValue(typed, 150);
  const allowed = kindNames.filter(
    (kind) => kinds[kind].findable && offered({ need: kinds[kind].findable, area: kinds[kind].area }),
  );
  const results = useQueries({
    queries: allowed.map((kind) => ({
      queryKey: ["search", kind, q, perKind],
      queryFn: () => kinds[kind].search(q, perKind),
      enabled: q.length > 1,
    })),
  });

  const matching = pages.filter((page) => offered(page) && page.label.toLowerCase().includes(typed.toLowerCase()));
  const found =
    q === typed
      ? allowed.flatMap((kind, i) => (results[i]?.data ?? []).map((item) => ({ ...item, kind: kinds[kind] })))
      : [];
  const searching = q !== typed || results.some((result) => result.isLoading);
  const failure = results.find((result) => result.isError)?.error.message;

  // Results arrive after the typing, when nothing is selected, and Enter should take the first, or wait for it.
  const enteredEarly = useRef<string>(null);
  function takeFirst(event: KeyboardEvent) {
    if (event.key !== "Enter" || beside(input.current, "[data-selected]")) return;
    const first = beside(input.current, "[data-action]");
    enteredEarly.current = first || !searching ? null : typed;
    first?.click();
  }
  useEffect(() => {
    if (enteredEarly.current === typed && searching) return;
    if (enteredEarly.current === typed) beside(input.current, "[data-action]")?.click();
    enteredEarly.current = null;
  }, [searching, typed]);

  return (
    <Spotlight.Root
      query={query}
      onQueryChange={setQuery}
      shortcut="mod + K"
      tagsToIgnore={[]}
      // Mantine would focus the input a frame and a timer later, and the keys typed until then would be lost.
      transitionProps={{ duration: 0 }}
      onSpotlightOpen={() => input.current?.focus()}
      scrollable
      maxHeight={440}
      attributes={{ content: { "aria-label": "Find anything" } }}
    >
      <Spotlight.Search
        ref={input}
        placeholder="Find a page, an incident, a project, a person…"
        aria-label="Find"
        maxLength={100}
        leftSection={<IconSearch size={18} />}
        onKeyDown={takeFirst}
      />
      <Spotlight.ActionsList>
        {matching.map((page) => (
          <Spotlight.Action
            key={page.to}
            label={page.label}
            leftSection={<page.icon size={17} stroke={1.7} />}
            onClick={() => void navigate(page.to)}
          />
        ))}
        {found.map(({ id, name, note, to, kind }) => (
          <Spotlight.Action
            key={kind.label + id}
            label={name}
            description={note?.replaceAll("_", " ")}
            rightSection={<Text size="xs">{kind.label}</Text>}
            onClick={() => void navigate(to ?? kind.link?.(id) ?? "/")}
          />
        ))}
        {matching.length + found.length === 0 && (
          <Spotlight.Empty>{searching ? "Searching…" : (failure ?? "Nothing matches")}</Spotlight.Empty>
        )}
      </Spotlight.ActionsList>
    </Spotlight.Root>
  );
}
