/* Polls a port with libmodbus until a read fails. Arguments: PORT BAUD. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
	if (argc != 3)
		return 2;
	uint16_t values[8];
	modbus_t *client = modbus_new_rtu(argv[1], atoi(argv[2]), 'N', 8, 1);
	if (client && modbus_set_slave(client, 1) == 0 && modbus_connect(client) == 0)
		while (modbus_read_input_registers(client, 0, 8, values) == 8 && values[7] == 948)
			continue;
	fprintf(stderr, "%s\n", modbus_strerror(errno));
	return 1;
}
