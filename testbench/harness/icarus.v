// Clocks the driver, and prints each sample as a line of hexadecimal digits.
module icarus;
    reg clk = 0;
    wire done;
    wire [@SAMPLE_BITS@-1:0] sample;

    driver driver (.clk(clk), .done(done), .sample(sample));

    initial forever begin
        #1 if (done) $finish(0);
        else $display("%h", sample);
        #1 clk = 1;
        #1 clk = 0;
    end
endmodule
