"""Serves a transducer, a torque sensor and a tachometer with pymodbus 3.

Usage: pymodbus_server.py [SERIAL_PORT]. Without a port it serves TCP on loopback.
It prints its port once it is ready.
"""

import asyncio
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer


def unit(**tables):
    return ModbusSlaveContext(zero_mode=True, **tables)


def context():
    dynamometer = BinaryPayloadBuilder(byteorder=Endian.Big, wordorder=Endian.Little)
    dynamometer.add_32bit_float(1.25)  # N m
    dynamometer.add_32bit_int(180000)  # hundredths of an rpm
    units = {
        1: unit(ir=ModbusSequentialDataBlock(0, [111, 750, 999])),  # mV
        7: unit(hr=ModbusSequentialDataBlock(100, dynamometer.to_registers())),
    }
    return ModbusServerContext(slaves=units, single=False)


async def main():
    if len(sys.argv) > 1:
        server = ModbusSerialServer(context(), port=sys.argv[1], baudrate=19200)
        await server.start()
        print(sys.argv[1], flush=True)
        await server.serve_forever()
    else:
        server = ModbusTcpServer(context(), address=("127.0.0.1", 0))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        print(server.server.sockets[0].getsockname()[1], flush=True)
        await serving


asyncio.run(main())
