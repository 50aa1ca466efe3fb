// What the proofs of the buses share. Each has a module `proof`, whose inputs are free in every clock, and each bit of
// whose output `covers` must be reached.

// `kept` is low if an offer that was refused in the last clock has been withdrawn or changed.
module offer #(parameter BITS = 1) (input clk, reset, valid, ready, input [BITS-1:0] data, output kept);
    reg refused = 0;
    reg [BITS-1:0] offered;
    always @(posedge clk) begin
        refused <= !reset && valid && !ready;
        offered <= data;
    end
    assign kept = !refused || (valid && data == offered);
endmodule

// Any value, which is steady from the last clock of `idle`.
module setting #(parameter BITS = 32) (input clk, idle, input [BITS-1:0] any, output [BITS-1:0] value);
    reg [BITS-1:0] held = 0;
    always @(posedge clk) held <= value;
    assign value = idle ? any : held;
endmodule

// A job's controls as job.sv proves them, but at any clock: `idle` comes first, and `run` stays low once it has
// fallen. `stopped` says that it was low in the last clock too.
module controls (input clk, any_idle, any_run, output idle, run, output reg stopped = 0);
    reg started = 0;
    assign idle = any_idle || !started;
    assign run = any_run && !stopped;
    always @(posedge clk) begin
        started <= 1;
        stopped <= !idle && !run;
    end
endmodule
