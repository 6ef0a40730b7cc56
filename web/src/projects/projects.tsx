import { Group } from "@mantine/core";
import { IconFolders } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, remove } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Project } from "@/api/schema";
import { ProjectDecisions } from "@/decisions/Decisions";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { JsonField, OptionalField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { updated } from "@/frame/DataTable";
import { byWorkspace, search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { Ref, Refs, Who } from "@/frame/names";
import { OptionalRefField, RefField, RefsField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { Page } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Mono, OutsideLink, Prose, Sub } from "@/ui/text";
import { EntityCounts } from "./EntityCounts";

function ProjectFields({ field }: { field: Fields<Pick<Project, "name" | "description" | "owner_id" | "team_ids">> }) {
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <OptionalField {...field.description} label="Description" lines={2} />
      <RefField {...field.owner_id} kind="member" label="Owner" />
      <RefsField
        {...field.team_ids}
        kind="member"
        label="Team"
        description="Only the owner, the team and admins see the project."
      />
    </>
  );
}

function NewProject() {
  const navigate = useNavigate();
  return (
    <Form
      initial={{
        name: "",
        description: null as string | null,
        owner_id: useMe().id,
        team_ids: [] as string[],
        workspace_id: null as string | null,
      }}
      submit={(body) => post("/api/v1/projects", { body })}
      then={({ id }) => navigate(`/projects/${id}`)}
      action="Create project"
    >
      {(field) => (
        <>
          <ProjectFields field={field} />
          <OptionalRefField
            {...field.workspace_id}
            kind="workspace"
            label="Workspace"
            placeholder="The default workspace"
          />
        </>
      )}
    </Form>
  );
}

export function Projects() {
  const create = useCan()("projects:write") && (
    <NewButton label="New project">
      <NewProject />
    </NewButton>
  );
  return (
    <Page title="Projects" lead="Work that has an owner, a team and decisions of its own." actions={create}>
      <ResourceList
        at="/api/v1/projects"
        link={(p) => `/projects/${p.id}`}
        filters={[search, useStateFilter("project"), byWorkspace, { name: "owner_id", label: "Owner", kind: "member" }]}
        columns={[
          {
            label: "Project",
            width: "42%",
            cell: (p) => (
              <>
                {p.name}
                <Sub>{p.description}</Sub>
              </>
            ),
          },
          { label: "State", cell: (p) => <State state={p.state} /> },
          { label: "Owner", wide: true, cell: (p) => <Who id={p.owner_id} /> },
          { label: "Workspace", wide: true, cell: (p) => <Ref kind="workspace" id={p.workspace_id} plain /> },
          updated,
        ]}
        empty={
          <Empty icon={IconFolders} title="No projects yet">
            You see the projects that you own or are on the team of. Admins see them all.
          </Empty>
        }
      />
    </Page>
  );
}

export function ProjectPage() {
  const can = useCan();
  const path = { id: useId() };
  const here = place("/api/v1/projects/{id}", path);
  const project = useResource(here);
  const closed = !["proposed", "active"].includes(project.state);
  return (
    <ResourcePage
      place={here}
      resource={project}
      write="projects:write"
      moving={{ place: here, resource: project, machine: useLifecycle("project") }}
      parent={{ label: "Projects", to: "/projects" }}
      title={project.name}
      lead={<Prose>{project.description}</Prose>}
      actions={
        <>
          <EditButton
            title="Edit project"
            width="lg"
            place={here}
            resource={project}
            values={(p) =>
              pick(
                p,
                "name",
                "slug",
                "description",
                "owner_id",
                "team_ids",
                "repo_url",
                "repo_path",
                "settings",
                "extra_data",
              )
            }
          >
            {(field) => (
              <>
                <ProjectFields field={field} />
                <TextField {...field.slug} label="Slug" required />
                <Group grow align="flex-start">
                  <OptionalField {...field.repo_url} label="Repository URL" placeholder="https://" />
                  <OptionalField {...field.repo_path} label="Repository path" />
                </Group>
                <Group grow align="flex-start">
                  <JsonField {...field.settings} label="Settings" />
                  <JsonField {...field.extra_data} label="Extra data" />
                </Group>
              </>
            )}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this project?"
            run={() => remove("/api/v1/projects/{id}", { path })}
            done="Project deleted"
            leaveTo="/projects"
          >
            {project.name} can be deleted only while nothing refers to it. Its audit entries stay.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Owner", <Who id={project.owner_id} />],
        ["Team", <Refs kind="member" ids={project.team_ids} />],
        ["Workspace", <Ref kind="workspace" id={project.workspace_id} />],
        ["Slug", <Mono>{project.slug}</Mono>],
        ["Repository", project.repo_url && <OutsideLink href={project.repo_url} />],
        ["Path", project.repo_path && <Mono>{project.repo_path}</Mono>],
      ]}
      aside={
        <>
          {can("entity_states:read") && <EntityCounts project={project.id} />}
          <JsonPanel title="Settings" value={project.settings} />
          <JsonPanel title="Extra data" value={project.extra_data} />
        </>
      }
    >
      {closed && (
        <Notice>
          While the project is {project.state}, its decisions and entities take no changes, except a move to a final
          state.
        </Notice>
      )}
      {can("decisions:read") && <ProjectDecisions project={project.id} closed={closed} />}
    </ResourcePage>
  );
}
