// Bench measures a built server beside the floors of the same machine, in one run.
// docs/performance.md describes the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// scenario is one thing to measure. Each gets a server and a database of its own.
type scenario struct {
	name string
	run  func(context.Context, *rig) error
}

var scenarios = []scenario{
	{"transitions", measureTransitions},
	{"audit", measureAudit},
	{"alerts", measureAlerts},
	{"repeats", measureRepeats},
	{"checks", measureChecks},
	{"authzen", measureEvaluations},
	{"policies", measureManyPolicies},
	{"freeze", measureFreeze},
	{"waits", measureWaits},
	{"flood", measureFlood},
	{"batches", measureBatches},
	{"idle", measureIdleWebhooks},
	{"memory", measureMemory},
	{"bootstrap", measureBootstrap},
	{"import", measureImport},
}

// longScenarios run only when -only names them in full.
var longScenarios = []scenario{{"scale", measureScale}, {"soak", measureSoak}}

type options struct {
	rows     int
	webhook  bool
	plans    string
	server   string
	duration time.Duration
	rounds   int
	profile  string
}

func main() {
	var o options
	flag.StringVar(&o.server, "server", "bin/commandcentral", "the binary to measure")
	flag.DurationVar(&o.duration, "duration", 10*time.Second, "the length of one measurement")
	flag.IntVar(&o.rounds, "rounds", 3, "how often to measure; the median is reported")
	flag.StringVar(&o.profile, "profile", "", "write the server's CPU profile of the last round to this `file`")
	flag.StringVar(&o.plans, "plans", "",
		"add the plans of statements that take over 3 ms, as the request role ran them, to this `file`")
	flag.IntVar(&o.rows, "rows", 1_000_000, "the larger size of the scale scenario")
	flag.BoolVar(&o.webhook, "webhook", true, "have a webhook on incidents while the hot paths are measured")
	only := flag.String("only", "", "run only the scenarios whose name matches this `pattern`; or scale, or soak")
	bare := flag.Bool("bare", false, "serve the read floor's handler (the benchmark starts this itself)")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	if *bare {
		err = serveBare(ctx)
	} else {
		err = measure(ctx, o, *only)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(ctx context.Context, o options, only string) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	fmt.Printf("%d cores, %s/%s, %s; %d rounds of %s\n", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(),
		o.rounds, o.duration)
	wanted := slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool { return !chosen.MatchString(s.name) })
	if i := slices.IndexFunc(longScenarios, func(s scenario) bool { return s.name == only }); i >= 0 {
		wanted = longScenarios[i : i+1]
	}
	for _, s := range wanted {
		fmt.Printf("\n%s\n", s.name)
		if err := withRig(ctx, o, s.run); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}
