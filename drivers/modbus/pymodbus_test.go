package modbus

import (
	"bufio"
	"os/exec"
	"strings"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/deploy/needs"
	"pumpdaq/drivers"
)

// pymodbusServers has pymodbus 3.0 speak the two serial framings on sockets, and prints their ports.
const pymodbusServers = `
import asyncio
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer

async def main():
    unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, [0xC49A, 0x5000, 0x0D0A]), zero_mode=True)
    context = ModbusServerContext({17: unit}, single=False)
    tasks = []
    for framer in ModbusRtuFramer, ModbusAsciiFramer:
        server = ModbusTcpServer(context, framer, address=("127.0.0.1", 0))
        tasks.append(asyncio.create_task(server.serve_forever()))
        await server.serving
        print(server.server.sockets[0].getsockname()[1], flush=True)
    await asyncio.gather(*tasks)

asyncio.run(main())
`

// simonvetter/modbus has no server for these framings.
func TestRTUAndASCIIAgainstPymodbus(t *testing.T) {
	t.Parallel()
	python := needs.Program(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "from pymodbus.server.async_io import ModbusTcpServer").Run() != nil {
		needs.Missing(t, "python3-pymodbus 3.0 is not installed")
	}
	servers := exec.CommandContext(t.Context(), python, "-c", pymodbusServers)
	stdout, err := servers.StdoutPipe()
	must(t, err)
	must(t, servers.Start())
	t.Cleanup(func() { _ = servers.Wait() })
	ports := bufio.NewReader(stdout)
	for _, protocol := range []config.Protocol{config.ModbusRTUOverTCP, config.ModbusASCII} {
		port, err := ports.ReadString('\n')
		must(t, err)
		channels := []config.Channel{holding("float", 17, 0), holding("CR LF", 17, 2), holding("beyond", 17, 3)}
		channels[0].Modbus.Type = config.Float32
		r := start(t, config.Bus{Protocol: protocol, Address: "127.0.0.1:" + strings.TrimSpace(port), Timeout: time.Minute}, channels)
		r.awaitValue("float", -1234.5)
		r.awaitValue("CR LF", 0x0D0A)
		r.awaitFault("beyond", drivers.Refused, "illegal data address")
	}
}
