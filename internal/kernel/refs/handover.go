package refs

import (
	"cmp"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// Obstacle says why a member, a key or an agent could not use some permissions in a place, or returns "" if it could.
// It also returns the type of actor that the id belongs to.
func Obstacle(
	tx *gate.Tx, subjects access.Subjects, id uuid.UUID, place access.Place, needed ...access.Permission,
) (string, access.ActorType, error) {
	for _, actorType := range []access.ActorType{access.ActorUser, access.ActorAPIKey, access.ActorAgent} {
		who, err := subjects.Find(tx.SQL, access.Actor{Type: actorType, ID: id})
		if err != nil {
			return "", "", fmt.Errorf("look up the rights of %s: %w", id, err)
		}
		if who != nil {
			obstacle := obstacleOf(who, place, needed, tx.Now())
			if obstacle != "" {
				// A key's or an agent's name is not for everyone to read.
				obstacle = cmp.Or(who.Properties.Text("email"), "The key or agent "+id.String()) + " " + obstacle
			}
			return obstacle, actorType, nil
		}
	}
	return "This person is not a member, and so cannot sign in to see it. Invite them", "", nil
}

func obstacleOf(who *access.Subject, place access.Place, needed []access.Permission, now time.Time) string {
	switch {
	case !who.Active || who.EndedBy(now):
		return "is disabled, suspended or expired, and so cannot see it. Restore their access"
	case !who.Sees(place):
		return "cannot see its workspace or project. Give them access to it"
	}
	for _, p := range needed {
		if !who.Can(p) {
			return fmt.Sprintf("lacks the permission %s. Grant it", p.Name)
		}
	}
	return ""
}

// WarnOfHandover warns if something is given to someone who could not work on it. That is allowed, since their access
// may follow.
func WarnOfHandover(
	tx *gate.Tx, subjects access.Subjects, w *fault.Warnings, field string, id uuid.UUID, place access.Place,
	needed ...access.Permission,
) error {
	if w.Full() {
		return nil
	}
	obstacle, _, err := Obstacle(tx, subjects, id, place, needed...)
	if obstacle != "" {
		w.Add(field, "%s, or choose someone else.", obstacle)
	}
	return err
}
