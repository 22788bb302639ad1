"""Polls a port with pymodbus 3.0 until a read fails. Arguments: PORT BAUD."""

import sys

from pymodbus.client import ModbusSerialClient

client = ModbusSerialClient(sys.argv[1], baudrate=int(sys.argv[2]), timeout=1)
client.connect()
while True:
    reply = client.read_input_registers(0, count=8, slave=1)
    if reply.isError() or reply.registers[7] != 948:
        sys.exit(f"read {reply}")
