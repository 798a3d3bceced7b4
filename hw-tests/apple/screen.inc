; The text screen and the Y key, with no help from the ROM.

line    = $60           ; two bytes
row     = $62
column  = $63
text    = $64           ; two bytes
result  = $66           ; two bytes, high first

clear:  lda #$A0
        ldy #0
@fill:  sta $0400,y
        sta $0500,y
        sta $0600,y
        sta $0700,y
        iny
        bne @fill
        dey
        sty row
newline:
        inc row
        ldy row
        lda rows_low,y
        sta line
        lda rows_high,y
        sta line+1
        lda #0
        sta column
        rts
rows_low:
        .repeat 24, n
        .byte <($0400 + (n .mod 8) * 128 + n / 8 * 40)
        .endrepeat
rows_high:
        .repeat 24, n
        .byte >($0400 + (n .mod 8) * 128 + n / 8 * 40)
        .endrepeat

putc:   ora #$80
        cmp #$8D
        beq newline
        ldy column
        sta (line),y
        inc column
        rts

; Prints from `text` up to a zero, and leaves `text` after it.
print:  ldy #0
        lda (text),y
        inc text
        bne @same
        inc text+1
@same:  tay
        beq @done
        jsr putc
        jmp print
@done:  rts

.macro  say string
        lda #<(*+11)
        sta text
        lda #>(*+7)
        sta text+1
        jmp *+4+.strlen(string)
        .byte string, 0
        jsr print
.endmacro

puthex: pha
        lsr a
        lsr a
        lsr a
        lsr a
        jsr @digit
        pla
        and #$0F
@digit: cmp #10
        bcc @small
        adc #6
@small: adc #'0'
        jmp putc

; Reports `result`, which should be from `least` to `most`.
.macro  report name, least, most
        say name
        lda result+1
        cmp #<least
        lda result
        sbc #>least
        bcc :+
        lda #<most
        cmp result+1
        lda #>most
        sbc result
:       jsr verdict
.endmacro

; The carry says whether the case passed.
verdict:
        php
        lda result
        jsr puthex
        lda result+1
        jsr puthex
        lda #0
        sta result
        sta result+1
        plp
        bcs @good
        jmp bad
@good:  say " OK"
        jmp newline
bad:    say " NO"
        jmp newline

done:   lda OFF,x
        say "DONE"
idle:   jmp idle
