package app_test

import (
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func init() {
	subjects["workflow"] = func(w *world) subject {
		path := "/workflows/" + w.workflow()
		pause := JSON{"description": "Two steps", "steps": []JSON{
			{"id": "a", "type": "wait", "until": "${input.at}", "compensate": JSON{"seconds": 1}},
			{"id": "b", "after": []string{"a"}, "type": "approval"},
		}}
		return subject{
			path: path, others: []func(){func() { w.owner.Put(path, review) }, func() { w.owner.Put(path, pause) }},
		}
	}
	subjects["workflow-run"] = func(w *world) subject {
		return subject{
			path: "/workflow-runs/" + w.waitingRun(), states: []string{"compensating", "completed"},
			untracked: []string{"steps"},
			others:    []func(){func() { require.NoError(w.t, w.App.AdvanceWorkflows(w.t.Context())) }},
		}
	}
	subjects["task"] = func(w *world) subject {
		return subject{
			path: "/tasks/" + w.task(), states: []string{"completed", "failed", "cancelled"}, input: JSON{"score": 9},
		}
	}

	subjects["document"] = func(w *world) subject {
		path := "/documents/" + w.document()
		circles := oneOf(nil, []string{}, []string{w.reader.ID})
		return subject{
			path: path, states: []string{"published", "archived"},
			fields: generated{
				"title": anyName, "tags": oneOf(nil, []string{"é", "b"}), "metadata": anyObject, "readers": circles,
				"editors": circles,
			},
			others: []func(){func() { w.owner.Put(path+"/content?filename=a.txt", apptest.Unique("words")) }},
		}
	}
}
