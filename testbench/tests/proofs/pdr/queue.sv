// A queue gives each word once, in order and soon. The writer's kind must not be filled beyond its RAM. The source of
// any other, which has ROOM defined, need only stop one clock after `room` falls.
module proof (input clk, any_reset, push, data, ready, pick, output [3:0] covers);
    reg started = 0;
    wire reset = any_reset || !started;
    wire room, valid, oldest;
    queue dut (
        .clk, .io_reset(reset), .io_sink_valid(push), .io_sink_data(data), .io_sink_ready(room),
        .io_source_valid(valid), .io_source_ready(ready), .io_source_data(oldest)
    );

    // `pick` chooses any word, and `ahead` counts the words before it.
    reg [3:0] count, ahead;
    reg [1:0] starved;
    reg picked, chosen, had_room;
    wire pop = valid && ready;
    always @(posedge clk) begin
        started <= 1;
        had_room <= room && !reset;
        count <= count + push - pop;
        starved <= count > 0 && !valid ? starved + 1 : 0;
        if (picked && pop) {picked, ahead} <= {ahead != 0, ahead - 4'd1};
        if (!picked && push && pick) {picked, ahead, chosen} <= {1'b1, count - {3'd0, pop}, data};
        if (reset) {count, picked, starved} <= 0;
    end

    wire due = valid && picked && ahead == 0;
    always @* if (!reset) begin
`ifdef ROOM
        assume (!push || had_room);
`else
        assume (!push || count < 7);
`endif
        assert (!valid || count > 0);
        assert (!due || oldest == chosen);
        assert (starved < 3);
    end
    assign covers = reset ? 0 : {due && chosen, due && !chosen, due && count == 7, push && pop};
endmodule
