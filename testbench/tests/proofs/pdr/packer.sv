// What the packer gives its queue is its tokens end to end, in beats of 16 bits, with the last beat marked and its
// bytes counted. The other side of each comparison is a plain shift of a wide register.
module proof (input clk, any_idle, any_valid, last, input [3:0] more, input [15:0] any_bits, output [3:0] covers);
    reg started = 0, ended = 0;
    wire idle = any_idle || !started;
    wire valid = any_valid && !ended;
    wire [4:0] length = more + 5'd1;
    wire [15:0] bits = any_bits & ~(16'hfffe << more);
    wire beat_valid, beat_last;
    wire [15:0] beat, keep;
    packer dut (
        .clk, .io_idle(idle), .io_sink_valid(valid), .io_sink_last(last), .io_sink_data_bits(bits),
        .io_sink_data_length({3'd0, length}),
        .io_beat_valid(beat_valid), .io_beat(beat), .io_beat_last(beat_last), .io_final_keep(keep)
    );

    reg [15:0] open = 0;
    reg [3:0] used = 0;
    reg flush = 0;
    wire [31:0] joined = open | (valid ? {16'd0, bits} << used : 0);
    wire [4:0] total = used + (valid ? length : 0);
    wire gives = total[4] || flush;
    // Whether there is a beat, whether it is the last, and its bits, for each clock of the latency.
    reg [17:0] first = 0, second = 0, third = 0, due = 0;
    always @(posedge clk) begin
        started <= 1;
        ended <= ended || (valid && last);
        flush <= valid && last && total[3:0] != 0;
        {open, used} <= {total[4] ? joined[31:16] : joined[15:0], total[3:0]};
        first <= {gives, flush || (valid && last && total[3:0] == 0), joined[15:0]};
        {due, third, second} <= {third, second, first};
        if (idle) {ended, flush, open, used, first, second, third, due} <= 0;
    end

    always @* if (started) begin
        assert (beat_valid == due[17]);
        assert (!beat_valid || {beat_last, beat} == due[16:0]);
        assert (!beat_valid || !beat_last || keep[1:0] == (used >= 1 && used <= 8 ? 2'b01 : 2'b11));
    end
    wire ends = beat_valid && beat_last;
    assign covers = {ends && !keep[1], ends && used == 0, beat_valid && beat == 16'ha55a, beat_valid && third[17]};
endmodule
