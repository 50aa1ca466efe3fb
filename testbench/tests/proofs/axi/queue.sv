// The writer's kind of queue gives each word once and in order, unless it is filled beyond its RAM.
module proof (input clk, any_reset, push, data, ready, pick, output [3:0] covers);
    reg started = 0;
    wire reset = any_reset || !started;
    wire valid, oldest;
    queue dut (
        .clk, .io_reset(reset), .io_sink_valid(push), .io_sink_data(data),
        .io_source_valid(valid), .io_source_ready(ready), .io_source_data(oldest)
    );

    // `pick` chooses any word, and `ahead` counts the words before it.
    reg [3:0] count, ahead;
    reg picked, chosen;
    wire pop = valid && ready;
    always @(posedge clk) begin
        started <= 1;
        count <= count + push - pop;
        if (picked && pop) {picked, ahead} <= {ahead != 0, ahead - 4'd1};
        if (!picked && push && pick) {picked, ahead, chosen} <= {1'b1, count - {3'd0, pop}, data};
        if (reset) {count, picked} <= 0;
    end

    wire due = valid && picked && ahead == 0;
    always @* if (!reset) begin
        assume (!push || count < 7);
        assert (!valid || count > 0);
        assert (!due || oldest == chosen);
    end
    assign covers = reset ? 0 : {due && chosen, due && !chosen, due && count == 7, push && pop};
endmodule
