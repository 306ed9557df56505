// A chain of entangled qubits, with a phase that depends on a measurement.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[4];
creg flag[1];
creg out[3];
gate pair(t) a, b { ry(t) a; cx a, b; }
pair(pi/3) q[0], q[2];
h q[1];
cu1(0.7) q[1], q[3];
cx q[1], q[3];
measure q[0] -> flag[0];
if(flag==1) ch q[1], q[2];
measure q[1] -> out[0];
measure q[2] -> out[1];
measure q[3] -> out[2];
