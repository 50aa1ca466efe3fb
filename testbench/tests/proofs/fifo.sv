// The queue never loses, repeats or alters a word, if its source stops one clock after `room` falls.
// The solver picks which word to follow. Eight words deep, so the run fills it and wraps round.
module proof (input clk, input in_valid, input in_data, input out_ready);
    reg reset = 1;
    wire room, out_valid, out_data;
    fifo dut (
        .clk, .io_reset(reset), .io_sink_valid(in_valid), .io_sink_data(in_data), .io_sink_ready(room),
        .io_source_valid(out_valid), .io_source_data(out_data), .io_source_ready(out_ready)
    );

    (* anyconst *) reg [4:0] followed;
    reg [4:0] pushed = 0, popped = 0;
    reg [1:0] starved = 0;
    reg had_room = 0, word;

    always @(posedge clk) begin
        reset <= 0;
        had_room <= room && !reset;
        pushed <= pushed + in_valid;
        popped <= popped + (out_valid && out_ready && !reset);
        starved <= pushed != popped && !out_valid ? starved + 1 : 0;
        if (in_valid && pushed == followed) word <= in_data;
    end

    always @* begin
        assume (!in_valid || had_room);
        if (!reset) begin
            assert (!out_valid || popped < pushed);
            assert (!out_valid || popped != followed || out_data == word);
            assert (starved < 3);
            // The word that is followed comes out, and the queue fills until it has no room.
            cover (out_valid && out_ready && popped == followed && followed > 1 && out_data);
            cover (!room && pushed > 4);
        end
    end
endmodule
