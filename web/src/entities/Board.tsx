import { ActionIcon, Box, Group, Menu, Text } from "@mantine/core";
import { IconArrowRight } from "@tabler/icons-react";
import { useSuspenseQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Link, useSearchParams } from "react-router";
import type { Query } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import type { EntityState } from "@/api/schema";
import { MoveForm } from "@/frame/Moves";
import { entityLink } from "@/resources/govern";
import { useDialog } from "@/ui/dialog";
import { More, Panel } from "@/ui/Page";
import { announce, Loaded } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { machineOf, movingOf } from "./entity";
import "./board.css";

type Filter = Query<"/api/v1/entity-states/summary">;

const cardsInColumn = 20;
const mostColumns = 30;

function MoveEntity({ entity, to }: { entity: EntityState; to: string }) {
  const machine = useSuspenseQuery(machineOf(entity, useCan()("state_machines:read"))).data;
  return <MoveForm moving={movingOf(entity, machine)} to={to} />;
}

export function Board({ filter, empty }: { filter: Filter; empty: ReactNode }) {
  const can = useCan();
  const dialog = useDialog();
  const [dragged, setDragged] = useState<EntityState>();
  const summary = useGet("/api/v1/entity-states/summary", { query: filter });
  const machines = useGet(
    "/api/v1/state-machines",
    { query: { key: filter.state_machine } },
    can("state_machines:read"),
  );
  const move = (entity: EntityState, to: string) =>
    dialog?.open({ title: `Move ${entity.entity_id}`, content: <MoveEntity entity={entity} to={to} /> });

  function drop(entity: EntityState, to: string) {
    const { entity_id, state, allowed_transitions: allowed } = entity;
    if (allowed.includes(to)) move(entity, to);
    else if (to !== state)
      announce(
        `"${entity_id}" cannot move from "${state}" to "${to}". It can move to "${allowed.join('", "')}".`,
        "yellow",
      );
  }

  return (
    <Loaded query={summary}>
      {({ items, total }) => {
        if (total === 0) return <Panel flush>{empty}</Panel>;
        // Columns follow the machines' order. One machine's board shows its empty states too.
        const counts = new Map(items.map(({ state, count }) => [state, count]));
        const defined = machines.data?.items.flatMap((machine) => machine.states) ?? [];
        const showEmpty = machines.data?.items.length === 1 && !filter.state;
        const states = [...new Set([...defined.filter((state) => showEmpty || counts.has(state)), ...counts.keys()])];
        return (
          <div className="board" tabIndex={0} role="group" aria-label="Board">
            {states.slice(0, mostColumns).map((state) => {
              const target = dragged?.allowed_transitions.includes(state) ? dragged : undefined;
              return (
                <section
                  key={state}
                  aria-label={state}
                  data-target={target && true}
                  onDragOver={(event) => dragged && event.preventDefault()}
                  onDrop={() => dragged && drop(dragged, state)}
                >
                  <Column filter={{ ...filter, state }} state={state} count={counts.get(state) ?? 0}>
                    {(entity) => (
                      <Card
                        key={entity.id}
                        entity={entity}
                        movable={can("entity_states:write")}
                        move={move}
                        drag={setDragged}
                      />
                    )}
                  </Column>
                </section>
              );
            })}
            {states.length > mostColumns && (
              <Text c="dimmed">There are more states. Filter, or use the table, to see them.</Text>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

function Column({
  filter,
  state,
  count,
  children,
}: {
  filter: Filter;
  state: string;
  count: number;
  children: (entity: EntityState) => ReactNode;
}) {
  const entities = useGet("/api/v1/entity-states", { query: { ...filter, limit: cardsInColumn } }, count > 0);
  const inTable = new URLSearchParams({ ...Object.fromEntries(useSearchParams()[0]), view: "table", state });
  return (
    <>
      <Group justify="space-between" wrap="nowrap" px={4} py={2}>
        <State state={state} verbatim />
        <Text size="sm" c="dimmed">
          {count.toLocaleString()}
        </Text>
      </Group>
      {count > 0 && <Loaded query={entities}>{({ items }) => <ul>{items.map(children)}</ul>}</Loaded>}
      {count > cardsInColumn && <More to={`?${inTable.toString()}`}>All {count.toLocaleString()} in the table</More>}
    </>
  );
}

interface CardProps {
  entity: EntityState;
  movable: boolean;
  move: (entity: EntityState, to: string) => void;
  drag: (entity: EntityState | undefined) => void;
}

function Card({ entity, movable, move, drag }: CardProps) {
  const targets = movable ? entity.allowed_transitions : [];
  return (
    <li draggable={targets.length > 0} onDragStart={() => drag(entity)} onDragEnd={() => drag(undefined)}>
      <Box flex={1} miw={0}>
        <Link className="row-link" to={entityLink(entity)} draggable={false}>
          {entity.entity_id}
        </Link>
        <Sub>
          <Time at={entity.state_changed_at} /> · {entity.entity_type}
        </Sub>
      </Box>
      {targets.length > 0 && (
        <Menu position="bottom-end">
          <Menu.Target>
            <ActionIcon variant="subtle" color="gray" size={24} aria-label={`Move ${entity.entity_id}`}>
              <IconArrowRight size={15} />
            </ActionIcon>
          </Menu.Target>
          <Menu.Dropdown>
            <Menu.Label>Move to</Menu.Label>
            {targets.map((to) => (
              <Menu.Item key={to} onClick={() => move(entity, to)}>
                {to}
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
      )}
    </li>
  );
}
