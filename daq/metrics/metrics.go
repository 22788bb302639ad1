// Package metrics shows an engine to Prometheus. A value that is not known is left out,
// never zero. No label names a run, so the number of series does not grow with the years.
package metrics

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"pumpdaq/daq"
)

const namespace = "pumpdaq"

// Handler serves /metrics. A scrape reads only what the engine has cached.
func Handler(engine *daq.Engine, version string) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{engine, version}, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{Namespace: namespace}))
	// Compressing a few kilobytes each second would cost a Pi more than sending them.
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, ErrorHandling: promhttp.ContinueOnError})
}

type collector struct {
	engine  *daq.Engine
	version string
}

// Describe names nothing, since which metrics there are depends on what is known at the time.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(metrics chan<- prometheus.Metric) {
	out, status := sink(metrics), c.engine.Status()
	out.put(info, 1, status.Rig, c.version)
	out.put(simulated, oneIf(status.Simulated))
	out.channels(status.Channels)
	out.buses(status.Buses)
	out.store(c.engine.Store().Health())
	out.warnings(status.Warnings)
	out.live(status.Live)
	out.progress(status.Run)
	out.capture(status.Capture)
	out.points(c.engine.OpenRun())
}

var (
	info      = gauge("info", "Always 1. The labels give the rig file's name for the rig, and the program's version.", "rig", "version")
	simulated = gauge("simulated", "1 if every reading comes from a simulated rig.")
)

type metric struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
}

func gauge(name, help string, labels ...string) metric {
	return metric{prometheus.NewDesc(namespace+"_"+name, help, labels, nil), prometheus.GaugeValue}
}

func counter(name, help string, labels ...string) metric {
	return metric{prometheus.NewDesc(namespace+"_"+name+"_total", help, labels, nil), prometheus.CounterValue}
}

type sink chan<- prometheus.Metric

func (s sink) put(m metric, value float64, labels ...string) {
	for i := range labels {
		labels[i] = strings.ToValidUTF8(labels[i], "\uFFFD")
	}
	s <- prometheus.MustNewConstMetric(m.desc, m.kind, value, labels...)
}

func (s sink) putKnown(m metric, value *float64, factor float64) {
	if value != nil {
		s.put(m, *value*factor)
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
