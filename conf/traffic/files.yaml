# Files of 0.5 MB at random times, as in 3GPP's FTP model 3.
model: files
