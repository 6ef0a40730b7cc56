// The resources at the top of the navigation, which are the user's own.
import { IconListCheck } from "@tabler/icons-react";
import { byTitle, collection, pagesIn, type Resource } from "./resource";

export const personal = {
  task: {
    ...collection("/api/v1/tasks", "Task", "tasks:read", byTitle),
    pages: pagesIn(() => import("@/workflows/tasks"), {
      "/tasks": ["Tasks", { label: "My tasks", icon: IconListCheck }],
      "/tasks/all": ["AllTasks", { label: "All my tasks", tabOf: "/tasks" }],
      "/tasks/:id": "TaskPage",
    }),
  },
} satisfies Record<string, Resource>;
