// A carry never passes the guard: whatever digits arrive, no sum overflows, the guard never wraps round, and
// a byte leaves with a carry pending only if it is all ones, so that the stuffed bit after it takes the carry.
module proof (input clk, input idle, input in_valid, input [18:0] entry, input out_ready);
    localparam TAKE = 0, ADD = 1, ABSORB = 2, EMIT = 3;
    wire [2:0] phase;
    wire [15:0] rest, addend;
    wire [7:0] held;
    wire [3:0] rest_bits;
    wire ones, ending;
    stuffer dut (
        .clk, .io_idle(idle), .io_in_valid(in_valid), .io_entry(entry), .io_out_ready(out_ready),
        .io_phase_q(phase), .io_rest_q(rest), .io_addend_q(addend), .io_held_q(held), .io_ones_q(ones),
        .io_rest_bits_q(rest_bits), .io_ending_q(ending)
    );

    reg was_idle = 0, absorbed = 0;
    reg [7:0] held_before;
    always @(posedge clk) begin
        was_idle <= was_idle || idle;
        absorbed <= phase == ABSORB && !idle;
        held_before <= held;
    end

    wire [16:0] sum = rest + addend;
    always @* begin
        assume (was_idle || !absorbed);
        if (was_idle) begin
            assert (phase != TAKE || (!rest[15] && rest_bits < 8));
            // Until the last digit, nothing lies below the bits that count.
            assert ((phase != TAKE && ending) || phase > EMIT || (rest & (16'h7fff >> rest_bits)) == 0);
            assert (ending || phase == TAKE || phase > EMIT || rest_bits >= 8);
            assert (ending || phase != ADD || (addend & (16'h7fff >> rest_bits)) == 0);
            assert (phase != ADD || !sum[16]);
            assert (!absorbed || held >= held_before);
            assert (phase != EMIT || (ones == &held && (ones || !rest[15])));
            // The guard absorbs a carry, and a full guard leaves one to the stuffed bit.
            cover (absorbed && held_before != 0 && held > held_before);
            cover (phase == EMIT && ones && rest[15]);
        end
    end
endmodule
