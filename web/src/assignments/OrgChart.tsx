// Who holds which role for a client. People are dragged to a slot, or picked and then placed, which keys and fingers can do too.
import { ActionIcon, Box, Text, TextInput, VisuallyHidden } from "@mantine/core";
import { useHotkeys } from "@mantine/hooks";
import { IconSearch, IconX } from "@tabler/icons-react";
import { type KeyboardEvent, type ReactNode, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import type { AssignmentUpsert, Bootstrap, Brand, Client, TeamMember } from "@/api/schema";
import { useAction } from "@/forms/buttons";
import { nameOf } from "@/resources/directory";
import { Initials } from "@/ui/Initials";
import { Columns, More, Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Dim, Sub } from "@/ui/text";
import { contains, count } from "@/ui/words";
import "./orgchart.css";

const longestBench = 50;

function Person({ person, note }: { person: TeamMember; note?: ReactNode }) {
  return (
    <>
      <Initials name={nameOf(person)} size={26} ghost={!person.authUserId} />
      <Box component="span" miw={0}>
        <Text size="sm" lh={1.3} truncate>
          {nameOf(person)}
        </Text>
        {note && <Sub>{note}</Sub>}
      </Box>
    </>
  );
}

/** The arrow keys move between the slots. */
function steer(event: KeyboardEvent<HTMLElement>, columns: number) {
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (!step) return;
  const slots = [...event.currentTarget.querySelectorAll<HTMLElement>(".slot")];
  // The focus may be on the button that vacates a slot.
  const here = slots.findIndex((slot) => slot.parentElement?.contains(event.target as Node));
  slots[here + step]?.focus();
  event.preventDefault();
}

export function OrgChart({ client, agency }: { client: Client; agency: Bootstrap }) {
  const writable = useCan()("assignments:write") && client.status !== "archived";
  const chart = useRef<HTMLTableElement>(null);
  const [held, setHeld] = useState<TeamMember>();
  const [q, setQ] = useState("");
  const assign = useAction((body: AssignmentUpsert) => post("/api/command-center/assignments/upsert", { body }));
  const vacate = useAction((assignmentId: string) =>
    post("/api/command-center/assignments/remove", { body: { assignmentId } }),
  );
  const benchList = useRef<HTMLDivElement>(null);

  function putBack() {
    benchList.current?.querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
    setHeld(undefined);
  }
  useHotkeys([["Escape", putBack]]);

  const people = new Map(agency.teamMembers.map((person) => [person.id, person]));
  const load = Map.groupBy(agency.assignments, (assignment) => assignment.teamMemberId);
  const loadOf = (person: TeamMember) => load.get(person.id)?.length ?? 0;
  const bench = agency.teamMembers
    .filter((p) => p.employmentStatus !== "inactive" && contains(`${nameOf(p)} ${p.email}`, q))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  const namesakes = Map.groupBy(agency.teamMembers, (person) => nameOf(person).toLowerCase());
  const addressIfShared = (person: TeamMember) =>
    (namesakes.get(nameOf(person).toLowerCase())?.length ?? 0) > 1 && person.email;
  const noteOn = (person: TeamMember) =>
    [addressIfShared(person), loadOf(person) ? count(loadOf(person), "slot") : "Available"].filter(Boolean).join(" · ");
  const ours = agency.assignments.filter((assignment) => assignment.clientId === client.id);
  const scopes: (Brand | null)[] = [null, ...client.brands];

  function pick(person: TeamMember) {
    flushSync(() => setHeld(held?.id === person.id ? undefined : person));
    if (held?.id !== person.id) chart.current?.querySelector<HTMLElement>(".slot")?.focus();
  }

  function place(roleId: string, brandId: string | null) {
    if (held) assign.mutate({ clientId: client.id, brandId, roleId, teamMemberId: held.id });
    setHeld(undefined);
  }

  const dragging = (person: TeamMember) => ({
    draggable: writable,
    onDragStart: () => setHeld(person),
    onDragEnd: () => setHeld(undefined),
  });

  function slot(role: Bootstrap["roles"][number], brand: Brand | null) {
    const brandId = brand?.id ?? null;
    const find = (scope: string | null) => ours.find((a) => a.roleId === role.id && a.brandId === scope);
    const own = find(brandId);
    const holder = people.get(own?.teamMemberId ?? "");
    const inherited = people.get(find(null)?.teamMemberId ?? "");
    const name = `${role.name}, ${brand?.name ?? "whole client"}`;
    return (
      <td key={brandId} onDragOver={(event) => held && event.preventDefault()} onDrop={() => place(role.id, brandId)}>
        <button
          type="button"
          className="slot"
          data-filled={holder && true}
          aria-label={`${name}: ${holder ? nameOf(holder) : "vacant"}`}
          aria-disabled={!held}
          onClick={() => place(role.id, brandId)}
          {...(holder && dragging(holder))}
        >
          {holder ? (
            <Person
              person={holder}
              note={holder.employmentStatus === "inactive" ? "Inactive" : addressIfShared(holder)}
            />
          ) : (
            <Sub>{inherited ? `${nameOf(inherited)}, from the client` : "Vacant"}</Sub>
          )}
        </button>
        {own && writable && (
          <ActionIcon
            className="vacate"
            variant="subtle"
            color="gray"
            size={24}
            onClick={({ currentTarget }) => {
              // This button is about to go, and would take the focus with it.
              currentTarget.parentElement?.querySelector<HTMLElement>(".slot")?.focus();
              vacate.mutate(own.id);
            }}
            aria-label={`Vacate ${name}`}
          >
            <IconX size={14} />
          </ActionIcon>
        )}
      </td>
    );
  }

  const hint = held
    ? `Choose a slot for ${nameOf(held)}, or press Escape.`
    : writable && "Drag someone from the bench, or pick them and then a slot.";
  return (
    <Columns aside="260px">
      <Panel
        title="Org chart"
        aside={
          <Text size="sm" c="dimmed" role="status">
            {hint}
          </Text>
        }
        flush
      >
        <div className="orgchart" data-placing={held && true}>
          <table ref={chart} onKeyDown={(event) => steer(event, scopes.length)}>
            <thead>
              <tr>
                <th>
                  <VisuallyHidden>Role</VisuallyHidden>
                </th>
                {scopes.map((brand) => (
                  <th key={brand?.id ?? ""}>{brand?.name ?? "Whole client"}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {agency.roles.map((role) => (
                <tr key={role.id}>
                  <th scope="row">{role.name}</th>
                  {scopes.map((brand) => slot(role, brand))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      </Panel>
      <Panel title="Bench" aside={<More to="/team">Team</More>} flush>
        <TextInput
          m={10}
          mb={4}
          type="search"
          aria-label="Search the bench"
          placeholder="Search"
          leftSection={<IconSearch size={15} />}
          value={q}
          onChange={({ target }) => setQ(target.value)}
        />
        <div className="bench" ref={benchList}>
          {bench.slice(0, longestBench).map((person) => (
            <button
              key={person.id}
              type="button"
              aria-pressed={held?.id === person.id}
              disabled={!writable}
              onClick={() => pick(person)}
              {...dragging(person)}
            >
              <Person person={person} note={noteOn(person)} />
            </button>
          ))}
          {bench.length > longestBench && <Dim>Search to find the others.</Dim>}
          {bench.length === 0 && <Empty title="Nobody matches" />}
        </div>
      </Panel>
    </Columns>
  );
}
