import { Box, Group, SimpleGrid, Stack } from "@mantine/core";
import { IconBuildingCommunity, IconScale, IconToggleRight } from "@tabler/icons-react";
import { Link } from "react-router";
import { useCan, useMe, useOrganization } from "@/api/me";
import { type Page as Items, useGet } from "@/api/queries";
import { controlLink, Reach, usePauses } from "@/controls/paused";
import { Ref } from "@/frame/names";
import { median, useSummary } from "@/incidents/summary";
import { Columns, More, Page, Panel, Stat } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { count } from "@/ui/words";
import { OpenTasks } from "@/workflows/tasks";
import { Activity } from "./Activity";
import { FirstSteps, useFirstSteps } from "./FirstSteps";
import { Urgent } from "./Urgent";
import { Volume } from "./Volume";
import { Waiting } from "./Waiting";

const shown = 6;

/** Lists are not counted, so one that has more than a page says "50+". */
const size = (page: Items<unknown> | undefined) => page && `${page.items.length}${page.next_cursor ? "+" : ""}`;

function Overview({ organization }: { organization: string }) {
  const can = useCan();
  const project_id = useMe().active_project_id ?? undefined;
  const incidents = useGet("/api/v1/incidents", { query: { open: true } }, can("incidents:read"));
  const unacknowledged = useGet("/api/v1/incidents", { query: { state: "triggered" } }, can("incidents:read")).data;
  const decisions = useGet("/api/v1/decisions", { query: { state: "active", project_id } }, can("decisions:read"));
  const summary = useSummary(30, {}, can("incidents:read")).data;
  const month = summary?.total;
  const pauses = usePauses();
  const first = useFirstSteps();
  const steps = first?.finished ? undefined : first;
  const quiet = month?.count === 0 && [incidents, pauses, decisions].every(({ data }) => data?.items.length === 0);
  return (
    <Page
      title="Home"
      lead={
        <>
          What needs attention in {organization}
          {project_id && (
            <>
              , with the decisions and activity of <Ref kind="project" id={project_id} />
            </>
          )}
          .
        </>
      }
    >
      {steps && <FirstSteps {...steps} />}
      {/* Four zeros tell a new organization nothing. */}
      <SimpleGrid
        cols={{ base: 2, md: 4 }}
        spacing={{ base: "xs", sm: "md" }}
        display={steps && quiet ? "none" : undefined}
      >
        {can("incidents:read") && (
          <Stat
            label="Open incidents"
            to="/incidents?open=true"
            value={size(incidents.data)}
            note={unacknowledged && `${size(unacknowledged) ?? ""} not acknowledged`}
            tone={unacknowledged?.items.length ? "red" : "gray"}
          />
        )}
        {can("controls:read") && (
          <Stat
            label="Pauses in force"
            to="/controls"
            value={size(pauses.data)}
            note="In any of your workspaces"
            tone={pauses.data?.items.length ? "amber" : "gray"}
          />
        )}
        {can("decisions:read") && (
          <Stat
            label="Decisions waiting"
            to="/decisions?state=active"
            value={size(decisions.data)}
            note="Ready to be decided"
          />
        )}
        {can("incidents:read") && (
          <Stat
            label="Median to resolve"
            to="/incidents/trends"
            value={median(month?.time_to_resolve)}
            note={month && `${count(month.count, "incident")} in 30 days`}
          />
        )}
      </SimpleGrid>
      <Columns aside="380px">
        <Stack>
          <Waiting limit={shown} />
          <OpenTasks limit={shown} />
          {can("incidents:read") && (
            <Panel title="Open incidents" aside={<More to="/incidents?open=true" />} flush>
              <Urgent limit={shown} />
            </Panel>
          )}
          {can("decisions:read") && (
            <Panel title="Decisions that wait" aside={<More to="/decisions?state=active" />} flush>
              <Loaded query={decisions}>
                {({ items }) =>
                  items.length ? (
                    <ul className="rows">
                      {items.slice(0, shown).map((decision) => (
                        <Group component="li" key={decision.id} wrap="nowrap">
                          <Box flex={1} miw={0}>
                            <Link className="row-link" to={`/decisions/${decision.id}`}>
                              {decision.title}
                            </Link>
                            <Sub>
                              <Ref kind="project" id={decision.project_id} plain /> · asked{" "}
                              <Time at={decision.state_changed_at} />
                            </Sub>
                          </Box>
                          <Tag>{count(decision.options.length, "option")}</Tag>
                        </Group>
                      ))}
                    </ul>
                  ) : (
                    <Empty icon={IconScale} title="Nothing waits for a decision" />
                  )
                }
              </Loaded>
            </Panel>
          )}
          {summary && summary.total.count > 0 && <Volume days={summary.periods} />}
        </Stack>
        <Stack>
          {can("controls:read") && (
            <Panel title="Paused controls" aside={<More to="/controls" />} flush>
              <Loaded query={pauses}>
                {({ items }) =>
                  items.length ? (
                    <ul className="rows">
                      {items.slice(0, shown).map((pause) => (
                        <Group component="li" key={pause.source_activation_id} wrap="nowrap">
                          <Box flex={1} miw={0}>
                            <Link className="row-link" to={controlLink(pause)}>
                              {pause.label}
                            </Link>
                            <Sub>
                              <Reach of={pause} />
                            </Sub>
                          </Box>
                          <State state="paused" />
                        </Group>
                      ))}
                    </ul>
                  ) : (
                    <Empty icon={IconToggleRight} title="Nothing is paused" />
                  )
                }
              </Loaded>
            </Panel>
          )}
          {can("audit:read") && <Activity title="Recent activity" filter={project_id ? { project_id } : {}} />}
        </Stack>
      </Columns>
    </Page>
  );
}

export function Home() {
  const organization = useOrganization();
  if (organization) return <Overview organization={organization.organization_name} />;
  return (
    <Page title="Home">
      <Panel>
        <Empty icon={IconBuildingCommunity} title="You belong to no organization">
          Ask an admin of one for an invitation, and open its link.
        </Empty>
      </Panel>
    </Page>
  );
}
