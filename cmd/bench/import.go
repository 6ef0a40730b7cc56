package main

import (
	"context"
	"fmt"
	"net/http"
	"time"
)

const (
	smallImport, largeImport = 10_000, 100_000
	largeImportCost          = 12.0
	importMemory             = 300 // MB
	importUnits, teamSize    = 20, 8
)

// measureImport times one import of each size, each on a server and a database of its own.
// A run is long enough to need no rounds.
func measureImport(ctx context.Context, small *rig) error {
	base, err := small.timeImport(ctx, smallImport)
	if err != nil {
		return err
	}
	return withRig(ctx, small.options, func(ctx context.Context, large *rig) error {
		scaled, err := large.timeImport(ctx, largeImport)
		if err != nil {
			return err
		}
		cost := scaled.Seconds() / base.Seconds()
		megabytes, err := large.process.megabytes(ctx)
		fmt.Printf("  ratio  %.1f, target at most %.0f: %s\n", cost, largeImportCost, verdict(cost <= largeImportCost))
		fmt.Printf("  memory %.0f MB at its peak, target under %d: %s\n", megabytes, importMemory,
			verdict(megabytes < importMemory))
		return err
	})
}

func (r *rig) timeImport(ctx context.Context, people int) (time.Duration, error) {
	for i := range importUnits {
		if _, err := r.call(ctx, http.MethodPost, "/api/v1/units", object{
			"name": fmt.Sprint("Unit ", i), "unit_type": "team",
		}); err != nil {
			return 0, err
		}
	}
	// Statistics that say "tiny", as a real installation's do before its first import, tempt the planner most.
	if err := r.exec(ctx, `ANALYZE`); err != nil {
		return 0, err
	}
	file, began := staffFile(people), time.Now()
	answer, err := r.call(ctx, http.MethodPost, "/api/v1/people/import", file)
	took := time.Since(began)
	if err != nil {
		return 0, err
	}
	employed, err := r.count(ctx, "employments")
	if err == nil && (employed != people || answer.Get("created").Int() != int64(people)) {
		err = fmt.Errorf("of %d people, %s were created and %d employed", people, answer.Get("created"), employed)
	}
	fmt.Printf("  %6d people, %4.1f MB: %5.1f s, %.0f a second\n", people, float64(len(file))/1e6, took.Seconds(),
		float64(people)/took.Seconds())
	return took, err
}

// staffFile gives everyone an employment, and all but the last a manager who is further down.
func staffFile(people int) []byte {
	file := []byte("email,full_name,unit,employee_id,title,department,manager_email,start_date\n")
	for i := people - 1; i >= 0; i-- {
		manager := ""
		if i > 0 {
			manager = fmt.Sprintf("person-%d@example.com", (i-1)/teamSize)
		}
		file = fmt.Appendf(file, "person-%d@example.com,\"Müller, Zoë %[1]d\",Unit %d,E%06[1]d,Account "+
			"manager,Sales,%[3]s,2021-03-25\n", i, i%importUnits, manager)
	}
	return file
}
