package people

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
)

// departure is the job that updates the person of a member who was removed during an import.
type departure struct {
	Person uuid.UUID `json:"person_id"`
}

// Left keeps the person of a member who has gone, so that their work still shows whose it was, and gives them no more.
func (s *Service) Left(tx *gate.Tx, user uuid.UUID) error {
	free := tryHoldOffImports(tx.SQL)
	if err := tx.SQL.Flush(); err != nil {
		return err
	}
	if !*free {
		// An import may hold the person's row for minutes, and taking access away must not wait for it.
		return s.departures.Add(tx.SQL, departure{Person: user})
	}
	return tx.Cascade(func() error {
		_, err := s.kind.Update(tx, user, func(p *Person) error {
			p.leave()
			return nil
		})
		return err
	})
}

func (p *Person) leave() { p.Standing, p.EmploymentStatus = FormerMember, Inactive }

func (s *Service) finishDeparture(ctx context.Context, job jobs.Job[departure]) error {
	_, err := gate.Write(gate.AsSystem(ctx, job.Organization), s.gate, func(tx *gate.Tx) (*Person, error) {
		return s.kind.Update(tx, job.Args.Person, func(p *Person) error {
			_, err := s.memberships.Locate(tx, "id", p.ID)
			if fault.ValidationFailed.Matches(err) { // they have not joined again since
				p.leave()
				return nil
			}
			return err
		})
	})
	if fault.NotFound.Matches(err) {
		return nil
	}
	return err
}
