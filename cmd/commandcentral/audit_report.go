package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"commandcentral/internal/kernel/ledger"
)

// verifyReport prints results on standard output, and progress on standard error.
type verifyReport struct {
	strict                bool
	name                  string
	logs, failed, notices int
}

func (r *verifyReport) begin(name string) *ledger.Verification {
	const progressEvery = 100_000
	r.name = name
	r.logs++
	return &ledger.Verification{
		Progress: func(checked, total int64) {
			if checked%progressEvery == 0 {
				fmt.Fprintf(os.Stderr, "%s: checked %d of %d entries (%d%%)\n", name, checked, total, checked*100/total)
			}
		},
		Noticed: func(n ledger.Notice) {
			r.notices++
			fmt.Printf("%s: notice at position %d, %s at %s: %q\n", name, n.Position, n.EventName,
				n.OccurredAt.Format(time.RFC3339), n.Rationale)
		},
	}
}

// end reports on one log. It returns only an error that kept the log from being verified.
func (r *verifyReport) end(v *ledger.Verification, outcome ledger.Outcome, err error, uncovered string) error {
	if ledger.IsDamage(err) {
		r.failed++
		fmt.Printf("%s: FAILED: %v\n", r.name, err)
		return nil
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	fmt.Printf("%s: ok, %d entries, root %s\n", r.name, outcome.N, outcome.Hash)
	for _, saved := range v.Saved {
		if saved.N < outcome.N {
			fmt.Printf("%s: it has only grown since the checkpoint of size %d\n", r.name, saved.N)
		} else {
			fmt.Printf("%s: it matches the checkpoint of size %d\n", r.name, saved.N)
		}
	}
	if outcome.Uncovered > 0 {
		fmt.Printf("%s: %s: %d\n", r.name, uncovered, outcome.Uncovered)
	}
	return nil
}

func (r *verifyReport) result() error {
	switch {
	case r.failed > 0:
		return fmt.Errorf("verification failed for %d of %d logs", r.failed, r.logs)
	case r.strict && r.notices > 0:
		return errors.New("verification failed: there are notices, and --strict allows none")
	}
	return nil
}
