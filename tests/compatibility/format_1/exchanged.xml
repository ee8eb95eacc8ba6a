<?xml version="1.0"?>
<!-- Never edit this file: it must open unchanged in every later release. -->
<opsa-mef>
  <define-fault-tree name="supply">
    <define-gate name="top">
      <label>No supply</label>
      <or>
        <atleast min="2"><basic-event name="a"/><basic-event name="b"/><gate name="inner"/></atleast>
        <and><house-event name="bypass"/><not><basic-event name="c"/></not></and>
      </or>
    </define-gate>
    <define-gate name="inner" role="private"><xor><basic-event name="c"/><basic-event name="d"/></xor></define-gate>
  </define-fault-tree>
  <define-CCF-group name="pair" model="beta-factor">
    <members><basic-event name="a"/><basic-event name="b"/></members>
    <distribution><exponential><parameter name="rate"/><system-mission-time/></exponential></distribution>
    <factor><float value="0.1"/></factor>
  </define-CCF-group>
  <model-data>
    <define-parameter name="rate" unit="fit"><float value="20000"/></define-parameter>
    <define-house-event name="bypass"><constant value="false"/></define-house-event>
    <define-basic-event name="c">
      <periodic-test><float value="1e-4"/><float value="400"/><float value="190"/><system-mission-time/></periodic-test>
    </define-basic-event>
    <define-basic-event name="d">
      <lognormal-deviate><float value="1e-3"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
  </model-data>
</opsa-mef>
