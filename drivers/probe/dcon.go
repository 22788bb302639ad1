package probe

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"pumpdaq/drivers"
	"pumpdaq/drivers/dcon"
)

const dconInputs = 8

// A module is a DCON device.
type module struct {
	address uint8
	name    string
	inputs  []input
	// trouble is why some input gave no value.
	trouble error
}

type input struct {
	number int
	value  float64
	// unit is empty if the module does not tell.
	unit string
}

func (s *search) findModules(ctx context.Context, a attempt) (*Finding, error) {
	modules, err := s.sweepModules(ctx, a, "dcon")
	if len(modules) == 0 {
		return nil, err
	}
	found, tried := &Finding{bus: a.bus}, a.ids
	a.bus.Timeout = cmp.Or(s.Timeout, briefWait)
	a.ids = slices.DeleteFunc(slices.Clone(s.everyID(a.bus.Protocol)), func(id uint8) bool { return slices.Contains(tried, id) })
	s.expect(a)
	more, err := s.sweepModules(ctx, a, "found DCON; trying")
	if err != nil {
		found.notes = append(found.notes, "The search ended early, so there may be more modules.")
	}
	found.modules = append(modules, more...)

	a.bus.Timeout = max(s.Timeout, patientWait)
	client, err := dcon.Dial(context.WithoutCancel(ctx), a.bus)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	for i := range found.modules {
		found.modules[i].readInputs(client)
	}
	return found, nil
}

func (s *search) sweepModules(ctx context.Context, a attempt, doing string) (modules []module, err error) {
	client, err := dcon.Dial(ctx, a.bus)
	if err != nil {
		return nil, openError{err}
	}
	defer client.Close()
	for _, address := range a.ids {
		s.step(a, fmt.Sprintf("%s module %d", doing, address))
		name, err := client.Name(address)
		switch kindOf(err) {
		case "":
			modules = append(modules, module{address: address, name: name})
		case drivers.Disconnected:
			return modules, err
		}
	}
	return modules, nil
}

func (m *module) readInputs(client *dcon.Client) {
	tellsUnits := true
	for n := range dconInputs {
		value, err := client.Read(m.address, n)
		if kindOf(err) == drivers.Timeout { // the first try may have gone on a command that it lacks
			value, err = client.Read(m.address, n)
		}
		if err != nil {
			m.trouble = cmp.Or(m.trouble, err)
			continue
		}
		in := input{number: n, value: value}
		if tellsUnits {
			in.unit = client.Unit(m.address, n)
			tellsUnits = in.unit != ""
		}
		m.inputs = append(m.inputs, in)
	}
}
