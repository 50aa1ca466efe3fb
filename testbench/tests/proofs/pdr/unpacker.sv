// Each bit of a packet shows in the unpacker's window at its place, and zeros show after the packet. `past_end` says
// just when the steps have passed the packet's end. Beats have 16 bits.
module proof (
    input clk, any_idle, offer, last, any_step, pick, input [1:0] bytes, input [15:0] data,
    input [4:0] length, input [3:0] which, output [3:0] covers
);
    reg started = 0, ended = 0;
    wire idle = any_idle || !started;
    wire [1:0] keep = {bytes[1], bytes != 0};
    wire ready, valid, past_end;
    wire [15:0] window;
    wire [2:0] offset;
    wire step = any_step && valid && length <= 16;
    unpacker dut (
        .clk, .io_idle(idle), .io_sink_valid(offer), .io_sink_last(last), .io_sink_data_bytes(data),
        .io_sink_data_keep(keep), .io_sink_ready(ready), .io_valid(valid), .io_window(window), .io_offset(offset),
        .io_step(step), .io_length({3'd0, length}), .io_past_end(past_end)
    );

    // `held` counts the bits that have come and are not spent, zeros too, and `left` those of the packet. `pick`
    // chooses any bit, and `ahead` counts the bits before it.
    wire takes = ready && (offer || ended);
    wire [15:0] word = ended ? 0 : data & {{8{keep[1]}}, {8{keep[0]}}};
    wire [6:0] spent = step ? length : 0;
    wire [6:0] own = !takes || ended ? 0 : 8 * keep[0] + 8 * keep[1];
    reg [6:0] held = 0, left = 0, ahead = 0;
    reg picked = 0, chosen = 0, past = 0;
    always @(posedge clk) begin
        started <= 1;
        if (takes && (last || !keep[1])) ended <= 1;
        held <= held + (takes ? 16 : 0) - spent;
        if (past || spent > left) {past, left} <= {1'b1, 7'd0};
        else left <= left + own - spent;
        if (picked) {picked, ahead} <= {spent <= ahead, ahead - spent};
        else if (takes && pick) {picked, ahead, chosen} <= {1'b1, held + {3'd0, which} - spent, word[which]};
        if (idle) {ended, held, left, picked, past} <= 0;
    end

    wire [6:0] place = ahead + offset;
    wire due = valid && picked && place < 16;
    always @* if (!idle) begin
        assert (!due || window[place[3:0]] == chosen);
        assert (!valid || (held >= 16 && past_end == past));
    end
    assign covers = idle ? 0 : {due && chosen && offset == 5, due && ended && !chosen, valid && past, step && takes};
endmodule
