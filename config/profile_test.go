package config

import (
	"os"
	"testing"
)

// The places and scales are those of the documents that each profile names.
func TestBuiltInModbusProfiles(t *testing.T) {
	plain := func(table Table, register uint16, kind Type, order Order) Modbus {
		return Modbus{Table: table, Register: register, Type: kind, Order: order}
	}
	keller := func(register uint16) Modbus {
		return Modbus{Table: HoldingTable, Register: register, Type: Float32, Order: ABCD, MaxRegisters: 2}
	}
	laumas := func(register, overload, negative uint16) Modbus {
		status := &StatusWord{Register: 6, Fault: 0x0003, Overload: overload, Negative: negative, Stable: 0x0800}
		return Modbus{Table: HoldingTable, Register: register, Type: Uint32, Order: ABCD, MaxRegisters: 32, Status: status}
	}
	dyn := func(register uint16, kind Type, decimals uint16) Modbus {
		return Modbus{Table: HoldingTable, Register: register, Type: kind, Order: ABCD, Decimals: &DecimalsRegister{decimals, Uint32}}
	}
	for _, c := range []struct {
		device, name, keys string
		place              Modbus
		counts, want       float64
	}{
		{"waveshare-ai8", "dp1", "sensitivity = '5 psi/V'", plain(InputTable, 0, Uint16, ABCD), 1500, 7.5 * psi},
		{"waveshare-ai8", "dp2", "input = 8\nloop = ['0 bar', '4 bar']", plain(InputTable, 7, Uint16, ABCD), 12000, 2e5},
		{"keller-33x", "suction", "", keller(2), 0.875, 87500},
		{"keller-33x", "dp2", "", keller(2), 0.875, 87500},
		{"keller-33x", "pressure2", "", keller(4), 1.25, 125000},
		{"keller-33x", "temperature", "", keller(8), 21.5, 294.65},
		{"keller-33x", "temperature", "reading = 'probe'", keller(6), 21.5, 294.65},
		{"laumas", "mass", "scale = '0.1 kg'", laumas(7, 0x001C, 0x0080), 907, 90.7},
		{"laumas", "force", "scale = '0.01 kg'\nreading = 'net'", laumas(9, 0x002C, 0x0100), 100, 9.80665},
		{"dyn-200", "torque", "", dyn(0, Int32, 8), -2.5, -2.5},
		{"dyn-200", "speed2", "", dyn(2, Uint32, 0x20), 1800, 1800 * rpm},
		{"dyn-200", "speed", "scale = '0.1 rpm'", plain(HoldingTable, 2, Uint32, ABCD), 18000, 1800 * rpm},
		{"pta8d08", "temperature", "input = 3", plain(HoldingTable, 2, Int16, ABCD), -55, 267.65},
		{"pta8d08", "probe", "input = 2\nreading = 'resistance'", plain(HoldingTable, 33, Uint16, ABCD), 1078, 107.8},
		{"tuf-2000", "flow", "", plain(HoldingTable, 0, Float32, CDAB), 18, 0.005},
		{"tuf-2000", "velocity", "", plain(HoldingTable, 4, Float32, CDAB), 1.5, 1.5},
		{"tuf-2000", "flow", "order = 'ABCD'\nregister = 100\nscale = '1 L/s'", plain(HoldingTable, 100, Float32, ABCD), 5, 0.005},
		{"delta-ms300", "speed", "", plain(HoldingTable, 0x210C, Uint16, ABCD), 2900, 2900 * rpm},
		{"delta-ms300", "torque", "sensitivity = '0.024 N*m/%'", plain(HoldingTable, 0x210B, Int16, ABCD), 500, 1.2},
		{"delta-ms300", "electrical_power", "", plain(HoldingTable, 0x210F, Uint16, ABCD), 750, 750},
		{"delta-ms300", "frequency", "", plain(HoldingTable, 0x2103, Uint16, ABCD), 5000, 50},
	} {
		t.Run(c.device+"/"+c.name, func(t *testing.T) {
			channel := channelOf(t, c.name, "bus = 'b'\ndevice = '"+c.device+"'\n"+c.keys)
			wantEqual(t, channel.Modbus, c.place)
			got, err := channel.Convert(c.counts, "")
			wantEqual(t, err, nil)
			wantNear(t, "the reading", got, c.want)
		})
	}
}

func TestBuiltInSysfsProfiles(t *testing.T) {
	const iio = "/sys/bus/iio/devices/iio:device*/in_voltage0_raw"
	wantEqual(t, channelOf(t, "temperature", "bus = 'pi'\ndevice = 'ds18b20'").File, File{"/sys/bus/w1/devices/28-*/w1_slave", W1Slave, 0})
	wantEqual(t, channelOf(t, "dp1", "bus = 'pi'\ndevice = 'ads1115'\nsensitivity = '5 psi/V'").File, File{iio, IIO, 0})
	wantEqual(t, channelOf(t, "mass", "bus = 'pi'\ndevice = 'hx711'\nsensitivity = '20 kg/mV'").File, File{iio, IIO, 1 << 23})
}

func TestEmptyPT100InputIsNoTemperature(t *testing.T) {
	const keys = "bus = 'b'\ndevice = 'pta8d08'\n"
	_, err := channelOf(t, "temperature", keys).Convert(977, "")
	wantError(t, err, "outside the valid range")
	wantEqual(t, channelOf(t, "temperature", keys+"range = false").Range, nil)
}

const (
	ownProfile = "[bus]\nbaud = 19200\nframing = '8E1'\n[channel]\nregister = 12\ntype = 'int16'\nscale = '0.1 kPa'\nno_value = -32768\n"
	usesOwn    = "[bus.b]\nprotocol = 'modbus-rtu'\nport = 'p'\n[channel.dp1]\nbus = 'b'\ndevice = 'acme'\n"
)

func TestOwnProfileIsFoundAndStoredWithTheRig(t *testing.T) {
	dir := t.TempDir()
	profile := writeText(t, dir, "devices/acme.toml", ownProfile)
	rig, err := Load(writeText(t, dir, "rig.toml", usesOwn))
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, rig.Channels[0].Modbus, Modbus{Table: HoldingTable, Register: 12, Type: Int16, Order: ABCD, NoValue: []uint64{0x8000}})
	wantEqual(t, rig.Buses[0].Baud, 19200)
	wantEqual(t, rig.Buses[0].Framing.String(), "8E1")

	wantEqual(t, os.Remove(profile), nil)
	again, err := Parse(rig.Source)
	wantEqual(t, err, nil)
	wantEqual(t, again, rig)
}

func TestOwnProfileReplacesTheBuiltInOne(t *testing.T) {
	dir := t.TempDir()
	writeText(t, dir, "devices/keller-33x.toml", ownProfile)
	rig, err := Load(writeText(t, dir, "rig.toml", "[bus.b]\nprotocol = 'modbus-tcp'\naddress = 'h'\n[channel.dp1]\nbus = 'b'\ndevice = 'keller-33x'"))
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, rig.Channels[0].Modbus.Register, 12)
	wantEqual(t, rig.Buses[0].Address, "h:502")
}

func TestMistakesInAProfileNameItsFile(t *testing.T) {
	for profile, want := range map[string]string{
		ownProfile + "ordre = 'CDAB'":  "devices/acme.toml:9: channel.dp1.ordre: unknown key; did you mean order?",
		ownProfile + "table = 'coils'": `devices/acme.toml:9: channel.dp1.table: "coils" is not known`,
		ownProfile + "table = input":   "devices/acme.toml:9: channel.table: text, and",
	} {
		_, err := Parse(Source{Text: usesOwn, Profiles: map[string]string{"acme": profile}})
		wantError(t, err, want)
	}
}

func TestDevicesWithUnlikeFactorySettingsNeedThemGiven(t *testing.T) {
	_, err := Parse(Source{Text: usesOwn + "[channel.flow]\nbus = 'b'\ndevice = 'tuf-2000'", Profiles: map[string]string{"acme": ownProfile}})
	wantError(t, err, "bus.b.baud: missing; acme comes set to 19200 and tuf-2000 to 9600")
}

func TestDeviceNameIsNoPath(t *testing.T) {
	dir := t.TempDir()
	writeText(t, dir, "acme.toml", ownProfile)
	_, err := Load(writeText(t, dir, "rig.toml", "[channel.dp1]\ndevice = '../acme'"))
	wantError(t, err, "there is no device profile")
}

func FuzzProfile(f *testing.F) {
	f.Add(ownProfile)
	for _, name := range Devices() {
		f.Add(readText(f, "devices/"+name+".toml"))
	}
	f.Fuzz(func(t *testing.T, profile string) {
		rig, err := Parse(Source{Text: usesOwn, Profiles: map[string]string{"acme": profile}})
		if err != nil {
			return
		}
		if _, err := rig.Channels[0].Converter(""); err != nil {
			t.Errorf("the rig loads, but its counts have no meaning: %v", err)
		}
	})
}
