// The skid buffer never loses, repeats or alters a beat: it always holds just what a plain queue would.
module proof (input clk, input reset, input close, input in_valid, input [7:0] in_data, input out_ready);
    wire in_ready, out_valid, spare_valid;
    wire [7:0] out_data, spare;
    skid dut (
        .clk, .io_reset(reset), .io_close(close), .io_sink_valid(in_valid), .io_sink_data(in_data),
        .io_sink_ready(in_ready), .io_source_valid(out_valid), .io_source_data(out_data), .io_source_ready(out_ready),
        .io_spare_valid(spare_valid), .io_spare(spare)
    );

    reg was_reset = 0;
    reg [1:0] count;
    reg [7:0] first, second;
    wire push = in_valid && in_ready, pop = out_valid && out_ready;
    wire [1:0] left = count - pop;

    always @(posedge clk) begin
        was_reset <= was_reset || reset;
        count <= reset ? 0 : left + push;
        if (pop) first <= second;
        if (push && left == 0) first <= in_data;
        if (push && left == 1) second <= in_data;
    end

    always @* if (was_reset) begin
        assert (count <= 2 && !(count == 2 && in_ready));
        assert (out_valid == (count > 0) && spare_valid == (count == 2));
        assert (count < 1 || out_data == first);
        assert (count < 2 || spare == second);
        // It fills, and gives a beat while full; and it takes and gives in one clock.
        cover (count == 2 && pop && first != second);
        cover (push && pop);
    end
endmodule
