package server

import (
	"context"
	"database/sql"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"rolebook/internal/api/gateway"
	"rolebook/internal/app"
	"rolebook/internal/core/job"
	"rolebook/internal/remote/magento"
)

// metrics labels requests by route pattern and status only, so no caller can add a series.
type metrics struct {
	registry  *prometheus.Registry
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
}

// newMetrics takes nil for a shop or a gateway that there is not.
func newMetrics(services *app.Services, shop *magento.Shop, front *gateway.Gateway) *metrics {
	st := services.Store
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		queueCollector{services.Jobs})
	if shop != nil {
		registry.MustRegister(shop.Collectors()...)
	}
	if front != nil {
		registry.MustRegister(front.Collectors()...)
	}
	add := promauto.With(registry)

	add.NewCounterFunc(
		prometheus.CounterOpts{Name: "rolebook_db_statements_total", Help: "Statements sent to the database."},
		func() float64 { return float64(st.Statements()) },
	)
	for pool, stats := range map[string]func() sql.DBStats{"read": st.ReaderStats, "write": st.WriterStats} {
		labels := prometheus.Labels{"pool": pool}
		add.NewGaugeFunc(
			prometheus.GaugeOpts{Name: "rolebook_db_connections_in_use", Help: "Connections in use.", ConstLabels: labels},
			func() float64 { return float64(stats().InUse) },
		)
		add.NewCounterFunc(
			prometheus.CounterOpts{
				Name:        "rolebook_db_wait_seconds_total",
				Help:        "Time spent waiting for a connection.",
				ConstLabels: labels,
			},
			func() float64 { return stats().WaitDuration.Seconds() },
		)
	}
	return &metrics{
		registry: registry,
		requests: add.NewCounterVec(prometheus.CounterOpts{Name: "rolebook_http_requests_total", Help: "Requests answered."},
			[]string{"route", "status"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rolebook_http_request_duration_seconds", Help: "Time to answer a request.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
		}, []string{"route"}),
	}
}

func (m *metrics) count(route string, status int, took time.Duration) {
	if m != nil {
		m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
		m.durations.WithLabelValues(route).Observe(took.Seconds())
	}
}

func (m *metrics) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	return mux
}

var (
	mailQueued   = prometheus.NewDesc("rolebook_mail_queued", "Mails that wait to be sent.", nil, nil)
	mailOldest   = prometheus.NewDesc("rolebook_mail_oldest_seconds", "How long the oldest of them has waited.", nil, nil)
	deliveries   = prometheus.NewDesc("rolebook_webhook_backlog", "Events that webhooks have yet to take.", nil, nil)
	mailFailures = prometheus.NewDesc(
		"rolebook_mail_failures_total", "Attempts that failed, by whether the mail is tried again.", []string{"outcome"}, nil,
	)
)

type queueCollector struct{ queue *job.Queue }

func (queueCollector) Describe(to chan<- *prometheus.Desc) {
	to <- mailQueued
	to <- mailOldest
	to <- mailFailures
	to <- deliveries
}

// Collect leaves the gauges out while the database does not answer, because 0 would say that all is well.
func (c queueCollector) Collect(to chan<- prometheus.Metric) {
	stats, err := c.queue.Stats(context.Background(), job.Mail)
	to <- prometheus.MustNewConstMetric(mailFailures, prometheus.CounterValue, float64(stats.Deferrals), "deferred")
	to <- prometheus.MustNewConstMetric(mailFailures, prometheus.CounterValue, float64(stats.Failures), "failed")
	if err == nil {
		to <- prometheus.MustNewConstMetric(mailQueued, prometheus.GaugeValue, float64(stats.Queued))
		to <- prometheus.MustNewConstMetric(mailOldest, prometheus.GaugeValue, stats.Oldest.Seconds())
	}
	if stats, err := c.queue.Stats(context.Background(), job.Webhook); err == nil {
		to <- prometheus.MustNewConstMetric(deliveries, prometheus.GaugeValue, float64(stats.Queued+stats.Failed))
	}
}
