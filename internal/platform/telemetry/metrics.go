package telemetry

import (
	"net/http"
	"net/http/pprof"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Metrics is one server's registry. No label holds an id, so the series stay few.
type Metrics struct {
	// Factory makes metrics whose names start with commandcentral_.
	promauto.Factory
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	duration *prometheus.HistogramVec
}

// NewMetrics starts with the process's, the runtime's and the requests' metrics.
func NewMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(prometheus.WrapRegistererWithPrefix("commandcentral_", registry))
	return &Metrics{
		Factory:  factory,
		registry: registry,
		requests: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "http_requests_total", Help: "Requests answered, by operation and status.",
		}, []string{"operation", "status"}),
		duration: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "http_request_duration_seconds", Help: "Time to answer a request, by operation.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, 1, 5},
		}, []string{"operation"}),
	}
}

// MeasureRequest counts one answered request.
func (m *Metrics) MeasureRequest(operation string, status int, took time.Duration) {
	m.requests.WithLabelValues(operation, strconv.Itoa(status)).Inc()
	m.duration.WithLabelValues(operation).Observe(took.Seconds())
}

// WatchPool reports the use of the request pool.
func (m *Metrics) WatchPool(stat func() *pgxpool.Stat, waiting func() (int, time.Duration)) {
	m.NewGaugeFunc(prometheus.GaugeOpts{Name: "database_connections_in_use", Help: "Connections that requests hold now."},
		func() float64 { return float64(stat().AcquiredConns()) })
	m.NewGaugeFunc(prometheus.GaugeOpts{Name: "database_connections_max", Help: "The size of the request pool."},
		func() float64 { return float64(stat().MaxConns()) })
	m.NewCounterFunc(prometheus.CounterOpts{
		Name: "database_wait_seconds_total", Help: "Time spent waiting for a connection.",
	},
		func() float64 {
			_, total := waiting()
			return total.Seconds()
		})
	m.NewGaugeFunc(prometheus.GaugeOpts{Name: "database_waiting", Help: "Requests that wait for a connection now."},
		func() float64 {
			now, _ := waiting()
			return float64(now)
		})
}

// WatchRefusals reports the writes that the database has refused for one cause.
func (m *Metrics) WatchRefusals(cause string, count func() int64) {
	m.NewCounterFunc(prometheus.CounterOpts{
		Name:        "database_writes_refused_total",
		Help:        "Writes that the database refused, because its disk is full or it is read-only.",
		ConstLabels: prometheus.Labels{"cause": cause},
	}, func() float64 { return float64(count()) })
}

// WatchEjections reports how many writes have left a batched commit.
func (m *Metrics) WatchEjections(count func() int64) {
	m.NewCounterFunc(prometheus.CounterOpts{
		Name: "batched_writes_ejected_total", Help: "Writes that left a batched commit, and ran again by themselves.",
	}, func() float64 { return float64(count()) })
}

// WatchWrites reports how many writes wait for their organization's turn.
func (m *Metrics) WatchWrites(waiting func() int) {
	m.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "writes_waiting", Help: "Writes that wait for their organization's turn now.",
	},
		func() float64 { return float64(waiting()) })
}

// WatchApprovals reports how many callers wait for an approval.
func (m *Metrics) WatchApprovals(waiting func() int) {
	m.NewGaugeFunc(prometheus.GaugeOpts{Name: "approval_waiters", Help: "Callers that wait for an approval now."},
		func() float64 { return float64(waiting()) })
}

// WatchMemory reports the use of the budget for large requests and answers.
func (m *Metrics) WatchMemory(reserved, waiting func() int) {
	m.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "request_memory_reserved_bytes", Help: "What large requests and answers have reserved now.",
	},
		func() float64 { return float64(reserved()) })
	m.NewGaugeFunc(prometheus.GaugeOpts{Name: "request_memory_waiting", Help: "Requests that wait for memory now."},
		func() float64 { return float64(waiting()) })
}

// Handler serves /metrics and /debug/pprof. It asks for no credential, so it has a listener of its own.
func (m *Metrics) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	return mux
}
