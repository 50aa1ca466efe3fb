// A carry never passes the guard. Whatever digits arrive, each step keeps the code's value: the byte that leaves,
// the new guard and the bits left over add up to the old guard, the old bits, the carry and the digit.
module proof (input clk, input idle, input in_valid, input [18:0] entry, input out_ready);
    wire [7:0] held, rest, digit, out;
    wire [3:0] rest_bits;
    wire carry;
    stuffer dut (
        .clk, .io_idle(idle), .io_sink_valid(in_valid), .io_sink_last(entry[18]), .io_sink_data_double(entry[17]),
        .io_sink_data_carry(entry[16]), .io_sink_data_first(entry[15:8]), .io_sink_data_second(entry[7:0]),
        .io_source_ready(out_ready), .io_source_data_bytes(out),
        .io_held(held), .io_rest(rest), .io_rest_bits(rest_bits), .io_digit(digit), .io_carry(carry)
    );

    wire [24:0] kept = {17'b0, held} << rest_bits | rest >> 8 - rest_bits;
    reg was_idle = 0, stepped = 0, carried;
    reg [24:0] value;
    reg [7:0] sent, held_before;
    always @(posedge clk) begin
        was_idle <= was_idle || idle;
        stepped <= was_idle && !idle && in_valid && out_ready;
        value <= rest_bits == 8 ? kept : (kept + carry) << 8 | digit;
        {sent, held_before, carried} <= {out, held, carry};
    end

    // After a byte of all ones, the guard's top bit has the weight of that byte's last.
    wire [24:0] leaving = {17'b0, sent} << rest_bits + (&sent ? 7 : 8);
    always @* begin
        assume (was_idle || !stepped);
        if (was_idle) begin
            assert (rest_bits <= 8 && &(rest | ~(8'hff >> rest_bits)));
            assert (!stepped || value == leaving + kept);
            // The guard absorbs a carry, and a full guard leaves one to the stuffed bit.
            cover (stepped && held_before != 0 && sent > held_before);
            cover (stepped && carried && &held_before && held[7]);
        end
    end
endmodule
